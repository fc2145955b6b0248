// Package marc reads and writes MARC 21 records, one at a time, as binary
// (ISO 2709) or MARCXML.
//
// A [Reader] works out the syntax and the character set from the content, and
// always returns UTF-8. It trusts neither the lengths nor the character set
// that a leader claims, since real files get both wrong. The writers write UTF-8.
package marc

import (
	"iter"
	"slices"
	"strings"
)

// MaxRecordSize is the most bytes that a Reader takes as one record. It is far
// above the 99,999 of the binary format, which MARCXML records often exceed.
const MaxRecordSize = 4 << 20

const (
	leaderSize     = 24
	entrySize      = 12
	recordEnd      = 0x1D
	fieldEnd       = 0x1E
	subfieldStart  = 0x1F
	leaderOfABook  = "00000nam a2200000   4500"
	leaderEncoding = 9
)

// Record is one MARC record, with its fields in their original order.
type Record struct {
	// Leader is the 24 characters that open a record. Writers fill in its
	// lengths and character set, and take an empty one to mean a book.
	Leader string
	Fields []Field
}

// Field is a control field, which has only a Value, or a data field, which
// has Indicators and Subfields.
type Field struct {
	Tag        string
	Value      string
	Indicators [2]byte
	Subfields  []Subfield
}

// Subfield is one coded part of a data field.
type Subfield struct {
	Code  byte
	Value string
}

// All yields the fields that have one of the tags, in record order.
func (r Record) All(tags ...string) iter.Seq[Field] {
	return func(yield func(Field) bool) {
		for _, field := range r.Fields {
			if slices.Contains(tags, field.Tag) && !yield(field) {
				return
			}
		}
	}
}

// Get returns the first value of a subfield in any field with the tag, or "".
func (r Record) Get(tag string, code byte) string {
	for field := range r.All(tag) {
		if value := field.Get(code); value != "" {
			return value
		}
	}
	return ""
}

// Get returns the first value of a subfield without surrounding space, or "".
func (f Field) Get(code byte) string {
	for _, subfield := range f.Subfields {
		if value := strings.TrimSpace(subfield.Value); subfield.Code == code && value != "" {
			return value
		}
	}
	return ""
}

// Values returns the subfields that have one of the codes, in field order and
// without surrounding space. Empty ones are left out.
func (f Field) Values(codes string) []string {
	var values []string
	for _, subfield := range f.Subfields {
		if value := strings.TrimSpace(subfield.Value); value != "" && strings.IndexByte(codes, subfield.Code) >= 0 {
			values = append(values, value)
		}
	}
	return values
}

// isControl goes by content, since some systems use tags such as FMT for
// control fields and others put subfields in 009.
func (f Field) isControl() bool {
	return len(f.Subfields) == 0 && (f.Value != "" || strings.HasPrefix(f.Tag, "00"))
}

// graphic returns b, or a blank for a byte that has no place in a leader, tag,
// indicator or code.
func graphic(b byte) byte {
	if b < ' ' || b > '~' {
		return ' '
	}
	return b
}

// fixedWidth cuts or pads text to exactly width graphic bytes.
func fixedWidth(text string, width int) []byte {
	fixed := []byte(strings.Repeat(" ", width))
	for i := range min(len(text), width) {
		fixed[i] = graphic(text[i])
	}
	return fixed
}

// leader returns the leader with the positions that describe the encoding set
// to what the writers produce.
func (r Record) leader() []byte {
	if strings.TrimSpace(r.Leader) == "" {
		return []byte(leaderOfABook)
	}
	leader := fixedWidth(r.Leader, leaderSize)
	copy(leader, "00000")
	copy(leader[leaderEncoding:], "a2200000")
	copy(leader[20:], "4500")
	return leader
}
