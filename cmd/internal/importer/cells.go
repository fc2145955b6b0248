package importer

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// origin is the place in a file that a row came from, with what was found wrong there.
type origin struct {
	line, record int
	// cells or raw is the row as the file has it.
	cells []string
	raw   []byte

	warnings []string
	refusal  string
}

func (o *origin) warn(format string, args ...any) {
	o.warnings = append(o.warnings, fmt.Sprintf(format, args...))
}

func (o *origin) refuse(format string, args ...any) {
	o.refusal = cmp.Or(o.refusal, fmt.Sprintf(format, args...))
}

// leaveOut warns of a value that could not be read. err quotes the value.
func (o *origin) leaveOut(field string, err error) {
	o.warn("The %s was left out: %.200s.", strings.ReplaceAll(field, "_", " "), err.Error())
}

// cells reads one row by field. A value that cannot be read is left out, with a warning.
type cells struct {
	*sheet
	*origin
	row table.Row
}

// raw returns the values of fields, as they stand.
func (c *cells) raw(fields ...string) (values []string) {
	for _, field := range fields {
		for _, place := range c.columns[field] {
			if value := c.row.Cell(place); value != "" {
				values = append(values, value)
			}
		}
	}
	return values
}

func (c *cells) has(field string) bool {
	return slices.ContainsFunc(c.raw(field), func(value string) bool { return !loose.Absent(value) && !loose.SpreadsheetError(value) })
}

// all returns a field's values, without the words for "none" and what failed formulas leave.
func (c *cells) all(field string) []string {
	values := c.raw(field)
	if c.exact {
		return values
	}
	kept := values[:0]
	for _, value := range values {
		if loose.SpreadsheetError(value) {
			c.leaveOut(field, fmt.Errorf("%q is a spreadsheet's error", value))
		} else if !loose.Absent(value) {
			kept = append(kept, loose.Text(value))
		}
	}
	return kept
}

func (c *cells) text(field string) string {
	if values := c.all(field); len(values) > 0 {
		return values[0]
	}
	return ""
}

// list gathers the items of a field's columns.
func (c *cells) list(field string, split func(string) []string) (items []string) {
	if c.exact {
		split = table.SplitList
	}
	for _, value := range c.all(field) {
		items = append(items, split(value)...)
	}
	return items
}

// parsed returns the zero value for an empty cell.
func parsed[T any](c *cells, field string, parse func(string) (T, error)) (value T) {
	written := c.text(field)
	if written == "" {
		return value
	}
	read, err := parse(written)
	if err != nil {
		c.leaveOut(field, err)
		return value
	}
	return read
}

var (
	// groupedNumber cannot be a list, whose numbers would be of one length.
	groupedNumber = regexp.MustCompile(`^[1-9]\d?(,\d{3})+$`)
	decimalComma  = regexp.MustCompile(`^\d+,(0|\d+[eE]\+\d+)$`)
)

// identifiers splits a cell at its commas, unless a spreadsheet put them in a number.
func identifiers(cell string) []string {
	if groupedNumber.MatchString(cell) || decimalComma.MatchString(cell) {
		return []string{cell}
	}
	return loose.CommaList(cell)
}

// identifier reads a card or a barcode, without which the row would be about someone or something else.
func (c *cells) identifier(field, written string) string {
	if groupedNumber.MatchString(written) && !c.exact {
		c.warn("The %s %q was read as one number, without a spreadsheet's commas.", field, written)
		return strings.ReplaceAll(written, ",", "")
	}
	code, err := loose.Code(written)
	if err != nil {
		c.refuse("The %s %v. Format the column as text, and fill it in again.", strings.ReplaceAll(field, "_", " "), err)
	}
	return code
}

func (c *cells) date(field string) calendar.Date { return parsed(c, field, c.dates.Read).Date }

// flag takes any value but a word for no as yes, since programs put codes and dates in such columns.
func (c *cells) flag(field string) bool {
	value := c.text(field)
	return value != "" && word(value) != "no"
}

// choice returns a class or branch that the library has, or else "", with one warning for each such code.
func (c *cells) choice(field, instead string) string {
	code := c.mapping.translate(field, c.text(field))
	if code == "" {
		return ""
	}
	if listed := c.listed(field, code); listed != "" {
		return listed
	}
	if c.warned.next(field+":"+codeKey(code)) == 0 {
		choices := c.choices(field)
		c.warn("The library has no %s %.60q, so rows with it %s.%s", field, code, instead,
			c.hint("Translate it with --map %.80q; the library has %s.", field+":"+code+"="+choices[0], quoted(choices)))
	}
	return ""
}

// noticeCodes adds the row's codes that the library lacks to the report.
func (c *cells) noticeCodes(fields ...string) {
	for _, field := range fields {
		if code := c.mapping.translate(field, c.text(field)); code != "" && c.listed(field, code) == "" {
			c.unknownCode(field, code)
		}
	}
}

// usable reports whether the row is one of data, and notes what was doubtful in reading it.
func (c *cells) usable() bool {
	filled := slices.DeleteFunc(slices.Clone(c.row.Cells), func(cell string) bool { return cell == "" })
	if len(c.names) > 1 && len(filled) < len(c.names) && isTotal(filled) && !c.exact {
		c.tell(Problem{Line: c.line, Message: "This row of totals was skipped."})
		return false
	}
	if c.row.Warning != "" {
		c.warn("%s", c.row.Warning)
	}
	if beyond := c.row.Cells[min(len(c.names), len(c.row.Cells)):]; strings.Join(beyond, "") != "" && (c.reader.Header.Line > 0 || c.layout.name != "") {
		c.warn("The row has more cells than there are columns, so its values may have slipped. Those past column %d were left out.", len(c.names))
	}
	return true
}

func isTotal(filled []string) bool {
	return len(filled) > 1 && len(filled[0]) < 20 && word(filled[0]) == "total" &&
		!slices.ContainsFunc(filled[1:], func(cell string) bool { return len(cell) > 9 || strings.ContainsFunc(cell, unicode.IsLetter) })
}
