package yamldoc

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"
)

type anchor struct {
	node *Node
	size int
}

type converter struct {
	*Reader
	anchors map[string]anchor
	size    int
}

func (c *converter) root(body ast.Node) *Node {
	before := len(c.faults)
	node := c.convert(body, 0)
	if c.size > maxNodes {
		c.Fail(1, "The file expands to more than %d values.", maxNodes).Then("Use fewer aliases.")
	}
	if len(c.faults) > before {
		return nil
	}
	return node
}

func (c *converter) convert(from ast.Node, depth int) *Node {
	if from == nil {
		return &Node{}
	}
	node := &Node{Line: from.GetToken().Position.Line}
	if c.size++; c.size > maxNodes {
		return node
	}
	if depth > maxDepth {
		c.failTooDeep(node.Line)
		return node
	}
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.TagNode:
		return c.convert(from.Value, depth)
	case *ast.MappingKeyNode:
		return c.convert(from.Value, depth)
	case *ast.AnchorNode:
		before := c.size
		node = c.convert(from.Value, depth)
		c.anchors[from.Name.GetToken().Value] = anchor{node, c.size - before}
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if known, ok := c.anchors[name]; ok {
			c.size += known.size
			return known.node
		}
		c.Fail(node.Line, "There is no anchor named %q above this line.", name).Then("Mark a value with &%s first.", name)
	case *ast.SequenceNode:
		node.Kind = List
		for _, item := range from.Values {
			node.Items = append(node.Items, c.convert(item, depth+1))
		}
	case *ast.MappingNode:
		node.Kind, node.Fields = Map, c.fields(from.Values, depth)
	case *ast.MappingValueNode:
		node.Kind, node.Fields = Map, c.fields([]*ast.MappingValueNode{from}, depth)
	case *ast.LiteralNode:
		node.Kind, node.Text, node.Quoted = Scalar, strings.TrimSpace(from.Value.Value), true
	default:
		written := from.GetToken()
		node.Kind, node.Text = Scalar, written.Value
		node.Quoted = written.Type == token.SingleQuoteType || written.Type == token.DoubleQuoteType
		if !node.Quoted && inCurlyQuotes(node.Text) {
			c.Fail(node.Line, "%s is in curly quotes, which YAML takes for part of the text.", node.Text).Then(`Use straight quotes ("), or none.`)
		}
	}
	return node
}

func inCurlyQuotes(value string) bool {
	const curly = "“”„‘’‚«»"
	first, _ := utf8.DecodeRuneInString(value)
	last, _ := utf8.DecodeLastRuneInString(value)
	return strings.ContainsRune(curly, first) && strings.ContainsRune(curly, last)
}

// fields puts the keys merged in with << after the map's own, which win.
func (c *converter) fields(pairs []*ast.MappingValueNode, depth int) []Field {
	var own, merged []Field
	firstLine := map[string]int{}
	for _, pair := range pairs {
		key, value := c.convert(pair.Key, depth+1), c.convert(pair.Value, depth+1)
		if !pair.Key.IsMergeKey() {
			if line, repeated := firstLine[key.Text]; repeated {
				c.Fail(key.Line, "%q is given twice: here and on line %d.", key.Text, line).Then("Keep one of them.")
			}
			firstLine[key.Text] = key.Line
			own = append(own, Field{key.Text, key.Line, value})
			continue
		}
		if c.size > maxNodes {
			return nil
		}
		for _, source := range c.Items(value) {
			merged = append(merged, c.Fields(source)...)
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(own, merged...), func(f Field) bool {
		repeated := seen[f.Key]
		seen[f.Key] = true
		return repeated
	})
}
