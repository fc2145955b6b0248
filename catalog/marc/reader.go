package marc

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Reader reads the records of a binary MARC or MARCXML stream in constant memory.
type Reader struct {
	syntax  syntax
	current Source
}

// Source tells where a record came from and what was doubtful about it.
type Source struct {
	// Number counts records from 1, damaged ones included.
	Number int
	// Line is where a MARCXML record starts. It is 0 in a binary file.
	Line int
	// Raw is the record as the file has it. It is valid until the next Read.
	Raw []byte
	// Warnings describe what was repaired or guessed.
	Warnings []string
}

func (s *Source) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// DamagedError reports one record that cannot be read. The next Read goes on
// with the record after it.
type DamagedError struct{ Reason string }

// Error returns the reason.
func (e *DamagedError) Error() string { return e.Reason }

type syntax interface {
	read(*Source) (Record, error)
}

// NewReader returns a Reader of binary MARC or MARCXML, whichever r holds.
func NewReader(r io.Reader) *Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	if head, _ := buffered.Peek(512); isXML(head) {
		return &Reader{syntax: newXMLReader(buffered, head)}
	}
	return &Reader{syntax: &binaryReader{in: buffered}}
}

// IsXML reports whether the stream is MARCXML.
func (r *Reader) IsXML() bool {
	_, xml := r.syntax.(*xmlReader)
	return xml
}

// Read returns the next record, or io.EOF after the last. After a
// [*DamagedError] reading can go on; after any other error it cannot.
func (r *Reader) Read() (Record, error) {
	r.current = Source{Number: r.current.Number + 1}
	return r.syntax.read(&r.current)
}

// Source describes the record that Read last returned or refused.
func (r *Reader) Source() Source { return r.current }

// Detect reports whether the first few thousand bytes of a file are those of
// binary MARC or MARCXML.
func Detect(head []byte) bool {
	if isXML(head) {
		plain := bytes.ReplaceAll(head, []byte{0}, nil)
		return bytes.Contains(plain, []byte("MARC21/slim")) || bytes.Contains(plain, []byte("leader>")) ||
			bytes.Contains(plain, []byte("datafield ")) || bytes.Contains(plain, []byte("controlfield "))
	}
	head = bytes.TrimLeft(head, betweenRecords)
	directory, _, _ := bytes.Cut(head, []byte{fieldEnd})
	if len(directory) < leaderSize+entrySize || bytes.ContainsAny(directory, "\r\n\t,;") {
		return false
	}
	return isDigits(directory[leaderSize+3 : leaderSize+entrySize])
}

// isXML looks past byte-order marks and the zero bytes of UTF-16.
func isXML(head []byte) bool {
	for _, b := range head {
		if bytes.IndexByte([]byte("\x00\t\n\r \xEF\xBB\xBF\xFE\xFF"), b) < 0 {
			return b == '<'
		}
	}
	return false
}

func isDigits(text []byte) bool {
	return len(text) > 0 && len(bytes.Trim(text, "0123456789")) == 0
}

func tooLarge(source *Source) error {
	refusal := fault.New(fault.InvalidFile, "Record %d is larger than %d MiB.", source.Number, MaxRecordSize>>20).
		Then("Check that the file is MARC, and export it again.")
	refusal.Line = source.Line
	return refusal
}
