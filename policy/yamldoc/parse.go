// Package yamldoc reads hand-written YAML as text with line numbers. Nothing
// passes through a float or loses a leading zero, and every mistake in a file
// is reported at once.
package yamldoc

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"sync"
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
	// The parser's cost grows with the square of a map's keys.
	maxLines    = 20_000
	longestLine = 64 << 10
	// maxNodes counts an alias at its full size, so that aliases cannot multiply a file.
	maxNodes = 200_000
	// Lexer and parser take about a kilobyte for each mark of punctuation.
	maxMarks = 100_000
	// Only one file larger than smallSize is parsed at a time, which bounds a program's memory.
	smallSize = 16 << 10
)

var largeFile sync.Mutex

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
	Kind Kind
	Line int
	Text string
	// Quoted is set for a Scalar that was not written bare.
	Quoted bool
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
	lines := r.lines(source)
	if lines == nil {
		return nil
	}
	if len(source) > smallSize {
		largeFile.Lock()
		defer largeFile.Unlock()
	}
	tokens := lexer.Tokenize(strings.Join(lines, "\n"))
	if line := tooDeep(tokens); line > 0 {
		r.failTooDeep(line)
		return nil
	}
	if line := secondDocument(tokens); line > 0 {
		r.Fail(line, "The file holds more than one document.").Then("Remove this line.")
		return nil
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		r.failSyntax(err, lines)
		return nil
	}
	documents := slices.DeleteFunc(file.Docs, func(d *ast.DocumentNode) bool { return d.Body == nil || d.Body.Type() == ast.DirectiveType })
	if len(documents) == 0 {
		r.Fail(1, "The file is empty.").Then("Check that it is the right file.")
		return nil
	}
	return (&converter{Reader: r, anchors: map[string]anchor{}}).root(documents[0].Body)
}

// lines returns the file's lines with plain spaces, or nil after a mistake.
func (r *Reader) lines(source []byte) []string {
	content := Decode(source[:min(len(source), MaxSize)])
	if max(len(source), len(content)) > MaxSize || strings.Count(content, "\n") > maxLines {
		r.Fail(0, "The file is larger than %d KiB or %d lines.", MaxSize>>10, maxLines).Then("Check that it is the right file.")
		return nil
	}
	marks := 0
	for _, mark := range []string{",", ":", "- ", "? ", "[", "]", "{", "}", "&", "*", "!", `"`, "'"} {
		marks += strings.Count(content, mark)
	}
	if marks > maxMarks {
		r.Fail(0, "The file has more than %d brackets, commas, colons and the like.", maxMarks).Then("Split it, or check that it is the right file.")
		return nil
	}
	lines := strings.Split(content, "\n")
	for i, line := range lines {
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			r.Fail(i+1, "This line is not UTF-8 text.").Then("Save the file as UTF-8.")
			return nil
		}
		if len(line) > longestLine {
			r.Fail(i+1, "This line is longer than %d KiB.", longestLine>>10).Then("Break it into several.")
			return nil
		}
		lines[i] = plainSpaces(line)
	}
	return lines
}

// plainSpaces replaces no-break spaces, and tabs that do not indent: the lexer
// drops a tab inside a value, which would join two numbers.
func plainSpaces(line string) string {
	line = strings.ReplaceAll(line, "\u00a0", " ")
	rest := strings.TrimLeft(line, " \t")
	if rest == "" || rest[0] == '#' {
		return strings.ReplaceAll(line, "\t", " ")
	}
	return line[:len(line)-len(rest)] + strings.ReplaceAll(rest, "\t", " ")
}

func (r *Reader) failSyntax(err error, lines []string) {
	line, reason := 0, err.Error()
	if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
		line, reason = syntax.GetToken().Position.Line, syntax.GetMessage()
	}
	if line > 0 && line <= len(lines) && strings.Contains(lines[line-1], "\t") {
		r.Fail(line, "This line is indented with a tab.").Then("Indent with spaces.")
		return
	}
	r.Fail(line, "This is not valid YAML: %s.", reason).Then("Check the brackets, quotes and indentation, which must be spaces.")
}

// secondDocument returns the line of a --- or ... that has content before and
// after it. The parser would drop some of that content without a word.
func secondDocument(tokens token.Tokens) (line int) {
	begun, directiveLine := false, 0
	for _, t := range tokens {
		switch {
		case t.Type == token.DirectiveType:
			directiveLine = t.Position.Line
		case t.Type == token.CommentType || t.Position.Line == directiveLine:
		case t.Type == token.DocumentHeaderType || t.Type == token.DocumentEndType:
			if begun && line == 0 {
				line = t.Position.Line
			}
			begun = true
		case line > 0:
			return line
		default:
			begun = true
		}
	}
	return 0
}

// tooDeep finds runaway nesting on one line before the parser, whose cost grows with its square.
func tooDeep(tokens token.Tokens) (line int) {
	brackets, marks := 0, 0
	for _, t := range tokens {
		if t.Position.Line != line {
			line, marks = t.Position.Line, 0
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets, marks = brackets+1, 0
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(0, brackets-1)
		case token.CollectEntryType:
			marks = 0
		case token.SequenceEntryType, token.MappingKeyType, token.MappingValueType, token.AnchorType, token.TagType:
			marks++
		}
		if brackets+marks > maxDepth {
			return line
		}
	}
	return 0
}

func (r *Reader) failTooDeep(line int) {
	r.Fail(line, "The file is nested more than %d levels deep.", maxDepth).Then("Check its brackets and indentation.")
}
