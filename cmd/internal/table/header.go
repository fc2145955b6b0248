package table

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

const sampleRows = 60

// shape is what the first rows show when a file is read in one particular way.
type shape struct {
	header Row
	// known counts the header's names that the caller understands.
	known int
	// width is the usual number of cells, and regular the share of rows that have it.
	width   int
	regular float64
	above   int
	empty   bool
}

// examine returns the shape of the rows that could be read, with the error that stopped it.
func examine(from rows, options Options) (shape, error) {
	var sample []Row
	var err error
	for err == nil && len(sample) < sampleRows {
		var row Row
		if row, err = nextFilled(from); err == nil {
			sample = append(sample, row)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	found := shape{empty: len(sample) == 0, width: usualWidth(sample)}
	found.findHeader(sample, options)
	if found.header.Line > 0 {
		found.width = len(found.header.Cells)
	}
	for _, row := range sample[found.above:] {
		if len(row.Cells) == found.width {
			found.regular += 1 / float64(len(sample)-found.above)
		}
	}
	return found, err
}

func usualWidth(sample []Row) (usual int) {
	counts := map[int]int{}
	for _, row := range sample {
		width := len(row.Cells)
		if counts[width]++; counts[width] >= counts[usual] {
			usual = width
		}
	}
	return usual
}

// findHeader believes a single known name only in the first row that is about
// as wide as the table, since data can hold a word such as "Title" too.
func (s *shape) findHeader(sample []Row, options Options) {
	inTable := false
	for i, row := range sample {
		names := map[string]bool{}
		for _, cell := range row.Cells {
			if cell != "" && options.Known(cell) {
				names[strings.ToLower(cell)] = true
			}
		}
		known, wide := len(names), 2*row.filled() > s.width
		likely := known > 2 || known == 2 && (!inTable || row.filled() <= 6) || known == 1 && wide && !inTable
		if options.HeaderLine == row.Line || options.HeaderLine == 0 && likely && known > s.known {
			s.header, s.known, s.above = row, known, i
		}
		inTable = inTable || wide
	}
}

// beats prefers the reading that shows more known names, then the more regular table.
func (s shape) beats(other shape) bool {
	const clearly = 0.1
	switch {
	case s.known != other.known:
		return s.known > other.known
	case s.known == 0 && (s.width > 1) != (other.width > 1):
		return s.width > 1
	case s.regular > other.regular+clearly || other.regular > s.regular+clearly:
		return s.regular > other.regular
	}
	return s.width > other.width
}

// adopt takes the header of the chosen reading.
func (r *Reader) adopt(found shape, options Options) error {
	switch {
	case found.empty:
		return refuseAt(0, "Export or save it again.", "The file is empty.")
	case options.HeaderLine > 0 && found.header.Line == 0:
		return refuseAt(options.HeaderLine, "Give --header-line the line that holds the column names.",
			"This line is empty, or is not among the first %d rows.", sampleRows)
	case found.above > 0:
		r.Notes = append(r.Notes, fmt.Sprintf("The column names are on line %d; what is above them was skipped.", found.header.Line))
	}
	r.Header = found.header
	return nil
}
