package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/fault"
)

// sheet is a table whose columns have been understood.
type sheet struct {
	*run
	reader  *table.Reader
	names   []string
	columns columns
	layout  layout
	// exact is set for Carrel's own export, whose text needs no repair.
	exact bool
	// from and share place the pass that is being read within the whole work.
	from, share float64
}

const problemColumn = "carrel_problem"

func (r *run) openSheet(file io.ReaderAt, size int64) (*sheet, error) {
	options := table.Options{Encoding: r.Encoding, Sheet: r.Sheet, HeaderLine: r.HeaderLine, Known: func(cell string) bool {
		_, known := vocabularies()[r.Kind].lookUp(cell)
		return known || r.mapping.names(cell)
	}}
	switch {
	case r.Separator == "tab" || r.Separator == `\t`:
		options.Separator = '\t'
	case len(r.Separator) == 1:
		options.Separator = r.Separator[0]
	case r.Separator != "":
		return nil, fault.Invalid("separator", "%q is not a separator.", r.Separator).Then("Give one character, or tab.")
	}
	reader, err := table.Open(file, size, options)
	if err != nil {
		return nil, err
	}
	s := &sheet{run: r, reader: reader}
	if err := s.understand(); err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	return s, nil
}

func (s *sheet) understand() error {
	first, err := s.firstRows()
	if err != nil {
		return err
	}
	s.layout = recognise(s.Kind, s.reader.Header.Cells, first)
	s.exact, s.names = s.layout.name == ownLayout, slices.Clone(s.reader.Header.Cells)
	if len(s.names) == 0 {
		s.names = slices.Clone(s.layout.columns)
	}
	for _, row := range first {
		for len(s.names) < len(row.Cells) && s.reader.Header.Line == 0 && s.layout.name == "" {
			s.names = append(s.names, "")
		}
	}
	for i, name := range s.names {
		s.names[i] = cmp.Or(name, fmt.Sprint("column ", i+1))
	}
	if s.columns, err = chooseColumns(s.Kind, s.names, s.layout.amend(s.mapping, s.names)); err != nil {
		return err
	}
	if s.describe(first); len(first) == 0 {
		s.tell(Problem{Message: "The file has column names, but no rows under them."})
	}
	if field := s.columns.lacking(s.Kind); field != "" && s.reader.Header.Line == 0 {
		return fault.New(fault.InvalidFile, "The file has no row of column names that Carrel knows for %s.", s.Kind).
			Then("Say which column is which by its name or number, such as --map 1=%s.", field).On("map")
	} else if field != "" {
		return fault.New(fault.InvalidFile, "None of the columns is known to hold the %s: they are %s.", field, quoted(s.names)).
			Then("Check that this is a file of %s, and name the column with --map COLUMN=%s.", s.Kind, field).On("map")
	}
	return nil
}

func (s *sheet) firstRows() (first []table.Row, err error) {
	const most = 30
	for len(first) < most {
		row, err := s.reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		first = append(first, row)
	}
	return first, nil
}

func (s *sheet) describe(first []table.Row) {
	if s.report.Format = s.reader.Format; s.layout.name != "" {
		s.report.Format += ", as exported by " + strings.Fields(s.layout.name)[0]
	}
	var unused []string
	for i, name := range s.names {
		column := Column{Name: name, Field: s.columns.fieldAt(i)}
		for j := 0; j < len(first) && column.Example == "" && column.Field != "national_id"; j++ {
			column.Example = first[j].Cell(i)
		}
		unnamed := s.reader.Header.Cell(i) == "" && column.Example == ""
		if s.report.Columns = append(s.report.Columns, column); column.Field == "" && name != problemColumn && !unnamed {
			unused = append(unused, name)
		}
	}
	s.report.Notes = append(s.report.Notes, s.reader.Notes...)
	if len(unused) > 0 {
		s.note("These columns were not used: " + quoted(unused) + ".")
	}
	for _, doubt := range s.reader.Doubts {
		s.tell(Problem{Message: doubt})
	}
}

// each is one pass over the rows, which makes up a share of the whole work.
func (s *sheet) each(share float64, visit func(*cells) error) error {
	if err := s.reader.Rewind(); err != nil {
		return err
	}
	s.from, s.share = s.from+s.share, share
	for n := 0; ; n++ {
		row, err := s.reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err = cmp.Or(err, s.ctx.Err()); err == nil {
			err = visit(&cells{sheet: s, origin: &origin{line: row.Line, cells: row.Cells}, row: row})
		}
		if err != nil {
			return err
		}
		if n%64 == 0 {
			s.progress(s.from + s.share*s.reader.Done())
		}
	}
}

// eachOfData is each without the rows that are not data.
func (s *sheet) eachOfData(share float64, read func(*cells) error) error {
	return s.each(share, func(c *cells) error {
		if !c.usable() {
			return nil
		}
		return read(c)
	})
}

// eachNumberedFirst leaves the rows that need a generated card or barcode to the end, or they could take that of a later row.
func (s *sheet) eachNumberedFirst(numbered func(*cells) bool, read func(*cells) error) error {
	pass := func(share float64, wanted bool) error {
		return s.each(share, func(c *cells) error {
			if numbered(c) != wanted || !c.usable() {
				return nil
			}
			return read(c)
		})
	}
	if err := pass(1-2*surveyShare, true); err != nil {
		return err
	}
	return pass(surveyShare, false)
}

const surveyShare = 0.05

// survey lets the whole file say how it writes dates and amounts, and refuses one that leaves a value open to two readings.
func (s *sheet) survey(dateFields, amountFields []string, visit func(*cells)) error {
	var openDate, openAmount *fault.Error
	err := s.each(surveyShare, func(c *cells) error {
		for _, value := range c.raw(dateFields...) {
			s.dates.Observe(value)
		}
		for _, value := range c.raw(amountFields...) {
			s.amounts.Observe(value)
		}
		visit(c)
		return nil
	})
	if err == nil && s.dates.Open() != "" {
		openDate = fault.New(fault.InvalidFile, "The date %q could have its day or its month first, and the file's other dates do not settle which.", s.dates.Open()).
			Then("Say which with --date-order dmy or --date-order mdy. Nothing was imported.").On("date_order")
	}
	if err == nil && s.amounts.Open() != "" {
		openAmount = fault.New(fault.InvalidFile, "The amount %q could have decimals or thousands, and the file's other amounts do not settle which.", s.amounts.Open()).
			Then("Name the decimal mark with --decimal point or --decimal comma. Nothing was imported.").On("decimal")
	}
	return cmp.Or(err, fault.Join(openDate, openAmount))
}
