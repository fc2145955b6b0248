package importer

import (
	"fmt"
	"io"

	"github.com/carrel-ils/carrel/cmd/internal/table"
)

// rejects writes rejected rows in a form that can be corrected and imported: a table as CSV
// with each reason in a last column, and MARC records as they were.
type rejects struct {
	create func(extension string) (io.Writer, error)
	xml    bool

	out   io.Writer
	table *table.Writer
}

func (r *rejects) write(from *origin, columns []Column) (err error) {
	if r.create == nil {
		return nil
	}
	if r.out == nil {
		if err := r.begin(columns); err != nil {
			return err
		}
	}
	if r.table == nil {
		_, err = r.out.Write(from.raw)
		return err
	}
	width := widthWithoutProblem(columns)
	cells := append(make([]string, 0, width+1), from.cells[:min(width, len(from.cells))]...)
	cells = append(cells[:width], fmt.Sprintf("Line %d: %s", from.line, from.refusal))
	return r.table.Write(append(cells, from.cells[min(len(columns), len(from.cells)):]...)...)
}

func widthWithoutProblem(columns []Column) int {
	if last := len(columns) - 1; columns[last].Name == problemColumn {
		return last
	}
	return len(columns)
}

func (r *rejects) begin(columns []Column) (err error) {
	switch {
	case r.xml:
		if r.out, err = r.create(".xml"); err == nil {
			_, err = io.WriteString(r.out, `<collection xmlns="http://www.loc.gov/MARC21/slim" xmlns:marc="http://www.loc.gov/MARC21/slim">`+"\n")
		}
		return err
	case len(columns) == 0:
		r.out, err = r.create(".mrc")
		return err
	}
	if r.out, err = r.create(".csv"); err != nil {
		return err
	}
	var names []string
	for _, column := range columns[:widthWithoutProblem(columns)] {
		names = append(names, column.Name)
	}
	r.table = table.NewDownload(r.out)
	return r.table.Write(append(names, problemColumn)...)
}

func (r *rejects) finish() (err error) {
	switch {
	case r.table != nil:
		err = r.table.Flush()
	case r.xml && r.out != nil:
		_, err = io.WriteString(r.out, "\n</collection>\n")
	}
	return err
}
