package yamldoc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

const maxFaults = 100

// Reader reads one file and gathers its mistakes.
type Reader struct {
	// File names the file in errors.
	File string
	// Code is the code of those errors.
	Code   fault.Code
	faults []*fault.Error
}

// Fail records a mistake and returns it, so that the next step can be added.
func (r *Reader) Fail(line int, format string, args ...any) *fault.Error {
	mistake := fault.New(r.Code, format, args...)
	mistake.File, mistake.Line = r.File, line
	if len(r.faults) < maxFaults {
		r.faults = append(r.faults, mistake)
	}
	return mistake
}

// Record places err, if there is one, at a line, and reports whether there was none.
// A fault that has a line already keeps its place.
func (r *Reader) Record(line int, err error) bool {
	if err == nil {
		return true
	}
	for _, one := range fault.From(err).All() {
		placed := r.Fail(cmp.Or(one.Line, line), "%s", one.Message)
		placed.File, placed.Next, placed.Field = cmp.Or(one.File, r.File), one.Next, one.Field
	}
	return false
}

// Unknown records a name that is not among the valid ones, with the nearest that is.
func (r *Reader) Unknown(line int, what, name string, valid []string) {
	next := fmt.Sprintf("Did you mean %q?", text.Nearest(name, valid))
	// Between braces, 0,50 reads as the value 0 and then the key 50.
	if name != "" && strings.Trim(name, "0123456789.") == "" {
		next = "If it is the end of an amount, write that with a decimal point and no comma, such as 1.50."
	}
	r.Fail(line, "There is no %s called %q.", what, name).Then("%s", next)
}

// Err returns the first hundred mistakes in the order of their lines, or nil.
func (r *Reader) Err() error {
	slices.SortStableFunc(r.faults, func(a, b *fault.Error) int { return cmp.Compare(a.Line, b.Line) })
	return fault.Join(r.faults...)
}

// Key is a key that a map may have, and what to do with its value.
type Key struct {
	Name string
	Read func(*Node)
}

// Keys reads a map whose keys are known in advance, in the order of keys.
func (r *Reader) Keys(node *Node, keys ...Key) {
	fields := r.Fields(node)
	var names []string
	for _, key := range keys {
		names = append(names, key.Name)
		for _, field := range fields {
			if field.Key == key.Name {
				key.Read(field.Value)
			}
		}
	}
	for _, field := range fields {
		if !slices.Contains(names, field.Key) {
			r.Unknown(field.Line, "key", field.Key, names)
		}
	}
}

// Fields returns the fields of a map. An empty value has none.
func (r *Reader) Fields(node *Node) []Field {
	if node.Kind != Map && node.Kind != Empty {
		r.Fail(node.Line, "Keys with values belong here.").Then("Write each as key: value, with a space after the colon.")
	}
	return node.Fields
}

// Items returns the items of a list. Any other value is a list of one, and an empty value of none.
func (r *Reader) Items(node *Node) []*Node {
	if node.Kind == Scalar || node.Kind == Map {
		return []*Node{node}
	}
	return node.Items
}

// Text returns a single value, or "" with a mistake recorded.
func (r *Reader) Text(node *Node) string {
	switch {
	case node.Kind == List || node.Kind == Map:
		r.Fail(node.Line, "A single value belongs here.").Then("Remove the brackets or the nested lines.")
	case node.Text == "":
		r.Fail(node.Line, "The value is missing.").Then("Give one, or remove the line.")
	case r.Record(node.Line, fault.Join(text.Check("value", node.Text))):
		return node.Text
	}
	return ""
}

// Value reads a single value with parse, recording any error at its line.
func Value[T any](r *Reader, node *Node, parse func(string) (T, error)) (value T) {
	if given := r.Text(node); given != "" {
		var err error
		value, err = parse(given)
		r.Record(node.Line, err)
	}
	return value
}

// Values reads a list with parse. The result is never nil.
func Values[T any](r *Reader, node *Node, parse func(string) (T, error)) []T {
	values := []T{}
	for _, item := range r.Items(node) {
		values = append(values, Value(r, item, parse))
	}
	return values
}

// Verbatim is the parse function for text that is taken as it is.
func Verbatim(value string) (string, error) { return value, nil }
