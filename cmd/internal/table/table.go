// Package table reads CSV, TSV and XLSX files as people save them, a row at a
// time, and writes CSV that is safe to open in a spreadsheet.
//
// The format, encoding, separator, sheet and header row are worked out from the
// content. What had to be guessed is said in a note or a warning.
package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Limits, beyond which a file is refused.
const (
	MaxRowSize = 1 << 20
	MaxColumns = 1000
	// MaxUnpacked and MaxExpansion bound each part of a workbook: its size once
	// unpacked, and how many times its packed size that is.
	MaxUnpacked  = 2 << 30
	MaxExpansion = 200
)

// NoHeader, as Options.HeaderLine, says that every row is data.
const NoHeader = -1

// Options settle what the content does not. The zero value works everything out.
type Options struct {
	Encoding   string
	Separator  byte
	Sheet      string
	HeaderLine int
	// Known reports whether a cell is a column name that the caller understands.
	// The header is the early row with the most of them.
	Known func(cell string) bool
}

// Row is one row that is not empty.
type Row struct {
	// Line is where the row starts in a text file, or its number in a sheet.
	Line int
	// Cells are valid UTF-8 without surrounding space. Empty ones at the end may be missing.
	Cells []string
	// Warning says what was doubtful in reading the row.
	Warning string
}

// Cell returns the cell in a column counted from 0, or "".
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// filled returns the number of cells up to the last that holds something.
func (r Row) filled() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// rows is one pass over a text file or a sheet.
type rows interface {
	next() (Row, error)
	// done returns the share that has been read, from 0 to 1.
	done() float64
}

// Reader reads the rows below the header, in memory that does not grow with the file.
type Reader struct {
	// Format says what the file turned out to be, for people.
	Format string
	// Header has no Cells when the file has no row of column names.
	Header Row
	// Notes say what was skipped, and Doubts what was guessed.
	Notes, Doubts []string

	start func() (rows, error)
	close func() error
	rows  rows
}

// Open examines a file and returns a Reader at its first row of data.
func Open(file io.ReaderAt, size int64, options Options) (*Reader, error) {
	if options.Known == nil {
		options.Known = func(string) bool { return false }
	}
	head := make([]byte, min(size, 4096))
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := refuseOtherFormats(head); err != nil {
		return nil, err
	}
	open := openText
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		open = openWorkbook
	}
	reader, err := open(io.NewSectionReader(file, 0, size), options)
	if err != nil {
		return nil, err
	}
	return reader, reader.Rewind()
}

// Rewind goes back to the first row of data.
func (r *Reader) Rewind() (err error) {
	r.rows, err = r.start()
	return err
}

// Read returns the next row of data, or io.EOF. It passes over empty rows, and
// over the header where joined files repeat it.
func (r *Reader) Read() (Row, error) {
	for {
		row, err := nextFilled(r.rows)
		if err != nil {
			return Row{}, err
		}
		if row.Line > r.Header.Line && !r.repeatsHeader(row) {
			return row, nil
		}
	}
}

func (r *Reader) repeatsHeader(row Row) bool {
	return row.filled() > 1 && slices.Equal(row.Cells[:row.filled()], r.Header.Cells[:r.Header.filled()])
}

// Done returns the share of the file that has been read, from 0 to 1.
func (r *Reader) Done() float64 { return r.rows.done() }

// Close removes any temporary file. It does not close the file given to Open.
func (r *Reader) Close() error {
	if r.close == nil {
		return nil
	}
	return r.close()
}

func nextFilled(from rows) (Row, error) {
	for {
		row, err := from.next()
		codeFence := row.filled() == 1 && strings.HasPrefix(row.Cells[0], "```")
		if err != nil || row.filled() > 0 && !codeFence {
			return row, err
		}
	}
}

func refuseOtherFormats(head []byte) error {
	const saveAgain = "Open it in a spreadsheet and save it as XLSX or CSV."
	text := bytes.ToLower(bytes.TrimLeft(head, byteOrderMark+" \t\r\n"))
	for _, other := range []struct {
		is         bool
		what, next string
	}{
		{bytes.HasPrefix(head, []byte("\xD0\xCF\x11\xE0")), "an old Excel workbook (.xls), or one with a password", "Save it as XLSX or CSV, without a password."},
		{bytes.Contains(head, []byte("mimetypeapplication/vnd.oasis")), "an OpenDocument file", saveAgain},
		{bytes.HasPrefix(head, []byte("%PDF-")), "a PDF", "Export the list as CSV or XLSX instead."},
		{bytes.HasPrefix(head, []byte("\x1F\x8B")), "compressed with gzip", "Unpack it first."},
		{bytes.HasPrefix(head, []byte("SQLite format")), "a database", "Export its tables as CSV."},
		{bytes.HasPrefix(text, []byte("=ldr ")), "MARC in MarcEdit's text form (.mrk)", "Compile it to binary MARC (.mrc) or MARCXML."},
		{hasAnyPrefix(text, "<?xml", "<html", "<!doctype", "<table"), "a web page or XML that is not MARCXML", saveAgain},
		{hasAnyPrefix(bytes.Join(bytes.Fields(text), nil), `{"`, `[{`), "JSON", "Export the list as CSV or XLSX instead."},
	} {
		if other.is {
			return fault.New(fault.InvalidFile, "The file is %s, which Carrel does not read.", other.what).Then("%s", other.next)
		}
	}
	return nil
}

func hasAnyPrefix(text []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) })
}

func refuseAt(line int, next, format string, args ...any) error {
	refusal := fault.New(fault.InvalidFile, format, args...).Then("%s", next)
	refusal.Line = line
	return refusal
}

func tooManyColumns(line int) error {
	return refuseAt(line, "Remove the columns that are not needed.", "The row has more than %d columns.", MaxColumns)
}

func rowTooLong(line int) error {
	return refuseAt(line, "Check that the file is a table with one row on each line.", "The row is longer than %d MiB.", MaxRowSize>>20)
}
