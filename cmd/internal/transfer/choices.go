package transfer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

// choices are what the preview's form has settled about a file.
type choices struct {
	// settings holds the form's other fields, by name.
	settings map[string]string
	// columns gives the field, or "ignore", of each column that was changed, by its place from 0.
	columns map[int]string
	codes   map[importer.Code]string

	// shown and listed are the columns and the codes of the last preview, in the order of its inputs.
	shown  []importer.Column
	listed []importer.Code
}

var settingNames = []string{"date_order", "decimal", "copies", "encoding", "sheet", "header_line"}

func (c *choices) options(kind importer.Kind) importer.Options {
	options := importer.Options{
		Kind: kind, DateOrder: c.settings["date_order"], Decimal: c.settings["decimal"], Encoding: c.settings["encoding"], Sheet: c.settings["sheet"], WithoutFlags: true,
	}
	if copies, err := strconv.Atoi(c.settings["copies"]); err == nil {
		options.Copies = &copies
	}
	if line, err := strconv.Atoi(c.settings["header_line"]); err == nil {
		options.HeaderLine = cmp.Or(line, table.NoHeader)
	}
	for _, place := range slices.Sorted(maps.Keys(c.columns)) {
		options.Map = append(options.Map, fmt.Sprint(place+1, "=", c.columns[place]))
	}
	for code, meaning := range c.codes {
		if meaning != "" {
			options.Map = append(options.Map, code.Field+":"+code.Code+"="+meaning)
		}
	}
	return options
}

func columnInput(place int) string { return fmt.Sprint("column", place) }
func codeInput(place int) string   { return fmt.Sprint("code", place) }

// take reads the form. Another sheet or header has other columns, so what was said of the old ones is forgotten.
func (c *choices) take(v *web.Visit) {
	for place, column := range c.shown {
		if field := v.Field(columnInput(place)); len(v.Fields(columnInput(place))) > 0 && field != column.Field {
			c.columns[place] = cmp.Or(field, "ignore")
		}
	}
	for place, code := range c.listed {
		c.codes[code] = v.Field(codeInput(place))
	}
	if c.settings["sheet"] != v.Field("sheet") || c.settings["header_line"] != v.Field("header_line") {
		clear(c.columns)
	}
	c.settings = map[string]string{}
	for _, name := range settingNames {
		c.settings[name] = v.Field(name)
	}
}

// offer notes what a preview found, and fills the form. A code stays in it once it has been translated.
func (c *choices) offer(v *web.Visit, report importer.Report) {
	found := report.UnknownCodes
	for _, choice := range report.NewChoices {
		found = append(found, importer.Code{Field: string(choice.List), Code: choice.Code})
	}
	const mostCodes = 100
	for _, code := range found {
		if len(c.listed) < mostCodes && !slices.Contains(c.listed, code) {
			c.listed = append(c.listed, code)
		}
	}
	c.shown = report.Columns
	for place, column := range c.shown {
		v.Fill(columnInput(place), column.Field)
	}
	for place, code := range c.listed {
		v.Fill(codeInput(place), c.codes[code])
	}
	for name, value := range c.settings {
		v.Fill(name, value)
	}
}
