package marc

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	maxBinaryRecord = 99_999
	maxBinaryField  = 9_999
)

// ErrTooLong refuses a record of over 99,999 bytes, or with a field of over
// 9,999, which the binary format cannot describe. MARCXML can hold it.
var ErrTooLong = errors.New("the record is too long for binary MARC")

// Writer writes binary MARC 21 in UTF-8.
type Writer struct{ out io.Writer }

// NewWriter returns a Writer that calls w.Write once for each record.
func NewWriter(w io.Writer) *Writer { return &Writer{w} }

// Write writes one record. After [ErrTooLong] nothing of it has been written.
func (w *Writer) Write(record Record) error {
	encoded, fits := record.encode()
	if !fits {
		return ErrTooLong
	}
	_, err := w.out.Write(encoded)
	return err
}

// MarshalBinary returns the record for storing, as valid UTF-8 without NUL.
// It is binary MARC, except that lengths too large for the format are written
// as nines: UnmarshalBinary reads those, and other programs may not.
func (r Record) MarshalBinary() ([]byte, error) {
	encoded, _ := r.encode()
	return encoded, nil
}

func (r Record) encode() (encoded []byte, fits bool) {
	head := r.leader()
	var data []byte
	fits = true
	for _, field := range r.Fields {
		start := len(data)
		data = field.appendBinary(data)
		fits = fits && len(data)-start <= maxBinaryField
		head = fmt.Appendf(head, "%s%04d%05d", fixedWidth(field.Tag, 3), min(len(data)-start, maxBinaryField), min(start, maxBinaryRecord))
	}
	base := len(head) + 1
	encoded = append(append(append(head, fieldEnd), data...), recordEnd)
	copy(encoded, fmt.Sprintf("%05d", min(len(encoded), maxBinaryRecord)))
	copy(encoded[12:], fmt.Sprintf("%05d", min(base, maxBinaryRecord)))
	return encoded, fits && len(encoded) <= maxBinaryRecord
}

func (f Field) appendBinary(data []byte) []byte {
	if f.isControl() {
		return append(append(data, writable(f.Value)...), fieldEnd)
	}
	data = append(data, graphic(f.Indicators[0]), graphic(f.Indicators[1]))
	for _, subfield := range f.Subfields {
		data = append(append(data, subfieldStart, graphic(subfield.Code)), writable(subfield.Value)...)
	}
	return append(data, fieldEnd)
}

func writable(text string) string { return withoutControls(strings.ToValidUTF8(text, "\uFFFD")) }
