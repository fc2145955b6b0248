// Package yamldoc reads hand-written YAML as text with line numbers. Nothing
// passes through a float or loses a leading zero, and every mistake in a file
// is reported at once.
package yamldoc

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxSize is the largest file that Parse reads, in bytes.
const MaxSize = 1 << 20

const (
	maxDepth = 32
	// maxNodes counts an alias at its full size, so that aliases cannot multiply a file.
	maxNodes = 200_000
)

// Kind is the shape of a Node.
type Kind int

// The shapes of a node.
const (
	Empty Kind = iota
	Scalar
	List
	Map
)

// Node is one value of a file.
type Node struct {
	Kind   Kind
	Line   int
	Text   string
	Items  []*Node
	Fields []Field
}

// Field is one key of a map, with its value.
type Field struct {
	Key   string
	Line  int
	Value *Node
}

// Decode returns a file as UTF-8 with plain line ends. It follows a byte-order mark.
func Decode(source []byte) string {
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), source); err == nil {
		source = decoded
	}
	return string(bytes.ReplaceAll(bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n")))
}

// Parse reads a file's one document. It returns nil, and records why, if the file is not YAML.
func (r *Reader) Parse(source []byte) *Node {
	if len(source) > MaxSize {
		r.Fail(0, "The file is larger than %d KiB.", MaxSize>>10).Then("Check that it is the right file.")
		return nil
	}
	content := Decode(source)
	for i, line := range strings.Split(content, "\n") {
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			r.Fail(i+1, "This line is not UTF-8 text.").Then("Save the file as UTF-8.")
			return nil
		}
	}
	tokens := lexer.Tokenize(content)
	if line := tooDeep(tokens); line > 0 {
		r.failTooDeep(line)
		return nil
	}
	file, err := parser.Parse(tokens, 0)
	if err != nil {
		line, reason := 0, err.Error()
		if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
			line, reason = syntax.GetToken().Position.Line, syntax.GetMessage()
		}
		r.Fail(line, "This is not valid YAML: %s.", reason).Then("Check the brackets, quotes and indentation, which must be spaces.")
		return nil
	}
	documents := slices.DeleteFunc(file.Docs, func(d *ast.DocumentNode) bool { return d.Body == nil || d.Body.Type() == ast.DirectiveType })
	switch len(documents) {
	case 0:
		r.Fail(1, "The file is empty.").Then("Check that it is the right file.")
		return nil
	case 1:
		return (&converter{Reader: r, anchors: map[string]anchor{}}).root(documents[0].Body)
	}
	r.Fail(documents[1].Body.GetToken().Position.Line, "The file holds more than one document.").Then("Remove the --- line above this one.")
	return nil
}

func (r *Reader) failTooDeep(line int) {
	r.Fail(line, "The file is nested more than %d levels deep.", maxDepth).Then("Check its brackets and indentation.")
}

// tooDeep finds runaway nesting on one line before the parser, whose cost grows with its square.
func tooDeep(tokens token.Tokens) (line int) {
	brackets, dashes := 0, 0
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(0, brackets-1)
		case token.SequenceEntryType, token.MappingKeyType:
			dashes++
		default:
			dashes = 0
		}
		if brackets+dashes > maxDepth {
			return t.Position.Line
		}
	}
	return 0
}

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
		node.Kind, node.Text = Scalar, strings.TrimSpace(from.Value.Value)
	default:
		node.Kind, node.Text = Scalar, from.GetToken().Value
	}
	return node
}

// fields puts the keys merged in with << after the map's own, which win.
func (c *converter) fields(pairs []*ast.MappingValueNode, depth int) []Field {
	var own, merged []Field
	for _, pair := range pairs {
		key, value := c.convert(pair.Key, depth+1), c.convert(pair.Value, depth+1)
		if !pair.Key.IsMergeKey() {
			own = append(own, Field{key.Text, key.Line, value})
			continue
		}
		for _, source := range append([]*Node{value}, value.Items...) {
			merged = append(merged, source.Fields...)
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(own, merged...), func(f Field) bool {
		repeated := seen[f.Key]
		seen[f.Key] = true
		return repeated
	})
}
