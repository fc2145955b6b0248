package table

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

// Writer writes CSV in UTF-8 in which no cell can become a formula in a
// spreadsheet. A [Reader] gives back the cells as they were.
type Writer struct {
	csv *csv.Writer
	row []string
}

// NewWriter returns a Writer for files that programs will read.
func NewWriter(w io.Writer) *Writer { return &Writer{csv: csv.NewWriter(w)} }

// NewDownload returns a Writer for files that people will open. It starts with
// the byte-order mark without which Excel misreads accents.
func NewDownload(w io.Writer) *Writer { return NewWriter(&marked{out: w}) }

// Write buffers one row.
func (w *Writer) Write(cells ...string) error {
	w.row = w.row[:0]
	for _, cell := range cells {
		w.row = append(w.row, defuse(cell))
	}
	return w.csv.Write(w.row)
}

// Flush writes the buffered rows, and returns the first error of any write.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

type marked struct {
	out     io.Writer
	started bool
}

func (m *marked) Write(p []byte) (int, error) {
	if !m.started {
		m.started = true
		if _, err := io.WriteString(m.out, byteOrderMark); err != nil {
			return 0, err
		}
	}
	return m.out.Write(p)
}

// A formula can start a cell, and can also follow a semicolon, tab or line
// break, where a spreadsheet set to another separator would start one.
// Apostrophes already there get one more, so that rearm knows which to remove.
const formulaSigns = "=+-@＝＋－＠"

var (
	formulaStart   = regexp.MustCompile(`(^|[;\t\r\n])(['" ]*[-=+@＝＋－＠])`)
	defusedStart   = regexp.MustCompile(`(^|[;\t\r\n])'(['" ]*[-=+@＝＋－＠])`)
	negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)
)

func defuse(cell string) string {
	if !strings.ContainsAny(cell, formulaSigns) || negativeNumber.MatchString(cell) {
		return cell
	}
	return formulaStart.ReplaceAllString(cell, "$1'$2")
}

func rearm(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return defusedStart.ReplaceAllString(cell, "$1$2")
}
