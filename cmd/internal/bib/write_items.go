package bib

import (
	"cmp"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// writeItems gives each copy a field 952, made from the one that it came in if there was one.
// The item fields of copies that have left the catalogue are dropped.
func writeItems(record *marc.Record, copies []circulation.PortableCopy) {
	live := map[string]bool{}
	for _, c := range copies {
		live[c.Barcode] = true
	}
	tag, labelled, unlabelled := itemTag(*record), map[string]marc.Field{}, []marc.Field{}
	record.Fields = slices.DeleteFunc(record.Fields, func(f marc.Field) bool {
		item, isItem := readItem(f)
		switch {
		case !isItem || f.Tag != tag:
			return false
		case f.Tag != "952":
			return !live[item.Barcode]
		case item.Barcode == "":
			unlabelled = append(unlabelled, f)
		default:
			labelled[item.Barcode] = f
		}
		return true
	})
	for _, c := range copies {
		f, found := labelled[c.Barcode]
		if !found && len(unlabelled) > 0 {
			f, unlabelled = unlabelled[0], unlabelled[1:]
		} else if !found {
			f = marc.Field{Tag: "952", Indicators: [2]byte{' ', ' '}}
		}
		describeCopy(&f, c)
		insert(record, f)
	}
}

func describeCopy(f *marc.Field, c circulation.PortableCopy) {
	was := kohaItem(*f)
	change := func(code byte, old, now string) {
		if old != now {
			setSubfield(f, code, now)
		}
	}
	change('a', was.Branch, c.Branch)
	change('b', was.Branch, c.Branch)
	change('c', was.Location, c.Location)
	change('d', was.AcquiredText, c.Acquired.String())
	change('j', was.Rack, c.Rack)
	change('k', was.LoanPeriod.String(), c.LoanPeriod.String())
	change('o', was.CallNumber, c.CallNumber)
	change('p', was.Barcode, c.Barcode)
	change('s', was.LastLentText, c.LastLent.String())
	change('y', was.ItemType, c.ItemType)
	if old, err := money.Parse(was.PriceText); c.Price != nil && (err != nil || !old.Equal(*c.Price)) {
		setSubfield(f, 'v', c.Price.String())
	} else if c.Price == nil && err == nil {
		dropSubfields(f, "gv")
	}
	if text.Fold(was.Note) != text.Fold(c.Note) {
		dropSubfields(f, "hxz4")
		for line := range strings.Lines(c.Note) {
			f.Subfields = append(f.Subfields, marc.Subfield{Code: 'x', Value: strings.TrimSpace(line)})
		}
	}
	flags := map[bool]string{false: "0", true: "1"}
	losses := map[catalog.Status]string{catalog.Lost: "1", catalog.Missing: kohaMissing}
	change('7', flags[was.ReferenceOnly], flags[c.ReferenceOnly])
	change('0', flags[was.Status == catalog.Withdrawn], flags[c.Status == catalog.Withdrawn])
	if was.Status != c.Status && f.Get('1')+losses[c.Status] != "" {
		setSubfield(f, '1', cmp.Or(losses[c.Status], "0"))
	}
	// The due date was the old system's.
	dropSubfields(f, "q")
}
