package bib

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
)

// Record returns a title as MARC 21, with a field 952 for each copy. A title that came from a record gets that
// record back, changed only where staff have changed the title or its copies.
func Record(title circulation.PortableTitle) marc.Record {
	var record marc.Record
	var before details
	if title.MARC != "" && record.UnmarshalBinary([]byte(title.MARC)) == nil {
		before, _ = Details(record)
	} else {
		record = marc.Record{Fields: []marc.Field{{Tag: "001", Value: strconv.FormatInt(title.ID, 10)}, {Tag: "003", Value: ownSource}, fixedData(title.TitleDetails)}}
	}
	for _, p := range parts {
		if old, now := p.values(before), p.values(title.TitleDetails); !stillSays(old, now) {
			p.rewrite(&record, old, now)
		}
	}
	writeItems(&record, title.Copies)
	return record
}

// fixedData is field 008, from which other systems take the year and the language.
func fixedData(d details) marc.Field {
	dates, code := "nuuuuuuuu", "und"
	if d.Year > 0 {
		dates = fmt.Sprintf("s%04d    ", d.Year)
	}
	if languageCode.MatchString(d.Language) {
		code = d.Language
	}
	return marc.Field{Tag: "008", Value: "000101" + dates + "xx " + strings.Repeat("|", 17) + code + " d"}
}

// stillSays allows for the repeats that a title drops, and for text so long that the import cut it.
func stillSays(original, now []string) bool {
	const longEnoughToBeCut = 500
	was, is := strings.Join(distinct(original), "\n"), strings.Join(distinct(now), "\n")
	return was == is || len(is) >= longEnoughToBeCut && strings.HasPrefix(was, is)
}

func distinct(values []string) (kept []string) {
	for _, value := range values {
		if !slices.Contains(kept, value) {
			kept = append(kept, value)
		}
	}
	return kept
}

func (p part) rewrite(record *marc.Record, old, now []string) {
	if !p.repeats() {
		p.set(record, first(now))
		return
	}
	own := OwnID(*record) != 0
	record.Fields = slices.DeleteFunc(record.Fields, func(f marc.Field) bool {
		if !slices.Contains(p.tags, f.Tag) {
			return false
		}
		alone, _ := Details(marc.Record{Fields: []marc.Field{f}})
		says := p.values(alone)
		return own || len(says) > 0 && !slices.Contains(now, says[0])
	})
	for _, value := range now {
		if own || !slices.Contains(old, value) {
			insert(record, p.field(*record, value))
		}
	}
}

func (p part) field(record marc.Record, value string) marc.Field {
	f := marc.Field{Tag: p.tags[0], Indicators: [2]byte([]byte(p.indicators)), Subfields: []marc.Subfield{{Code: p.code, Value: value}}}
	switch {
	case f.Tag == "700" && len(subfields(record, "a", p.tags...)) == 0:
		f.Tag = "100"
	case f.Tag == "245" && record.Get("100", 'a') != "":
		f.Indicators[0] = '1'
	case f.Tag == "856":
		f.Subfields = append([]marc.Subfield{{Code: '3', Value: "Cover image"}}, f.Subfields...)
	}
	return f
}

// set changes the subfield in the first field that could hold it, and keeps the others.
func (p part) set(record *marc.Record, value string) {
	if fixed := slices.IndexFunc(record.Fields, func(f marc.Field) bool { return f.Tag == "008" && len(f.Value) >= 38 }); fixed >= 0 && p.tags[0] == "041" {
		old := record.Fields[fixed].Value
		record.Fields[fixed].Value = strings.ToValidUTF8(old[:35]+fixedData(details{Language: value}).Value[35:38]+old[38:], " ")
	}
	i := slices.IndexFunc(record.Fields, func(f marc.Field) bool { return slices.Contains(p.tags, f.Tag) })
	if i < 0 {
		if value != "" {
			insert(record, p.field(*record, value))
		}
		return
	}
	f := &record.Fields[i]
	if f.Tag == "245" {
		f.Indicators[1] = '0' // The count of letters to skip in filing was the old title's.
		dropSubfields(f, "bnpkfgs")
	}
	if setSubfield(f, p.code, value); len(f.Subfields) == 0 {
		record.Fields = slices.Delete(record.Fields, i, i+1)
	}
}

// insert puts a field after the last whose tag is not higher.
func insert(record *marc.Record, f marc.Field) {
	at := len(record.Fields)
	for at > 0 && record.Fields[at-1].Tag > f.Tag {
		at--
	}
	record.Fields = slices.Insert(record.Fields, at, f)
}

// setSubfield replaces the first with that code. An empty value drops them all.
func setSubfield(f *marc.Field, code byte, value string) {
	switch i := slices.IndexFunc(f.Subfields, func(s marc.Subfield) bool { return s.Code == code }); {
	case value == "":
		dropSubfields(f, string(code))
	case i >= 0:
		f.Subfields[i].Value = value
	default:
		f.Subfields = append(f.Subfields, marc.Subfield{Code: code, Value: value})
	}
}

func dropSubfields(f *marc.Field, codes string) {
	f.Subfields = slices.DeleteFunc(f.Subfields, func(s marc.Subfield) bool { return strings.IndexByte(codes, s.Code) >= 0 })
}
