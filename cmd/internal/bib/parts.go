package bib

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/policy/text"
)

// part is where Carrel writes one of a title's details.
type part struct {
	// tags are those that the detail is read from. It is written to the first, in the subfield code.
	tags       []string
	code       byte
	indicators string
	// Each part has one of these.
	list   func(*catalog.TitleDetails) *[]string
	text   func(*catalog.TitleDetails) *string
	number func(*catalog.TitleDetails) *int
}

type details = catalog.TitleDetails

var parts = []part{
	{tags: []string{"020"}, code: 'a', indicators: "  ", list: func(d *details) *[]string { return &d.ISBNs }},
	{tags: []string{"024", "022"}, code: 'a', indicators: "8 ", list: func(d *details) *[]string { return &d.OtherNumbers }},
	{tags: []string{"041"}, code: 'a', indicators: "  ", text: func(d *details) *string { return &d.Language }},
	{tags: []string{"099"}, code: 'a', indicators: "  ", text: func(d *details) *string { return &d.CallNumber }},
	{tags: []string{"700", "100", "110", "111", "710", "711", "720"}, code: 'a', indicators: "1 ", list: func(d *details) *[]string { return &d.Authors }},
	{tags: []string{"245"}, code: 'a', indicators: "00", text: func(d *details) *string { return &d.Name }},
	{tags: []string{"246", "240", "130", "730", "740"}, code: 'a', indicators: "3 ", list: func(d *details) *[]string { return &d.OtherNames }},
	{tags: []string{"250"}, code: 'a', indicators: "  ", text: func(d *details) *string { return &d.Edition }},
	{tags: []string{"264", "260"}, code: 'b', indicators: " 1", text: func(d *details) *string { return &d.Publisher }},
	{tags: []string{"264", "260"}, code: 'c', indicators: " 1", number: func(d *details) *int { return &d.Year }},
	{tags: []string{"300"}, code: 'a', indicators: "  ", number: func(d *details) *int { return &d.Pages }},
	{tags: []string{"490", "440"}, code: 'a', indicators: "0 ", text: func(d *details) *string { return &d.Series }},
	{tags: []string{"500", "520"}, code: 'a', indicators: "  ", text: func(d *details) *string { return &d.Notes }},
	{tags: append([]string{"650"}, subjectTags...), code: 'a', indicators: " 4", list: func(d *details) *[]string { return &d.Subjects }},
	{tags: []string{"856"}, code: 'u', indicators: "42", text: func(d *details) *string { return &d.CoverURL }},
}

const pagesWord = " pages"

// repeats reports whether each value has a field of its own, as each line of the notes does.
func (p part) repeats() bool { return p.list != nil || p.tags[0] == "500" || p.tags[0] == "856" }

// values returns the detail as its subfields hold it, in the form in which a title keeps it.
func (p part) values(d details) (values []string) {
	switch {
	case p.list != nil:
		values = slices.Clone(*p.list(&d))
	case p.text != nil:
		values = strings.Split(*p.text(&d), "\n")
	case *p.number(&d) > 0 && p.tags[0] == "300":
		values = []string{strconv.Itoa(d.Pages) + pagesWord}
	case *p.number(&d) > 0:
		values = []string{strconv.Itoa(*p.number(&d))}
	}
	for i := range values {
		_ = text.Line("value", &values[i], math.MaxInt) // What fails is compared as it stands.
		if isbn, err := catalog.ParseISBN(values[i]); p.tags[0] == "020" && err == nil {
			values[i] = string(isbn)
		}
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == "" })
}

// ownDetails reads a record that Carrel made, whose text has no cataloguer's punctuation to drop.
func ownDetails(record marc.Record) (d details) {
	for _, p := range parts {
		switch values := subfields(record, string(p.code), p.tags...); {
		case p.list != nil:
			*p.list(&d) = values
		case p.text != nil:
			*p.text(&d) = strings.Join(values, "\n")
		default:
			*p.number(&d), _ = strconv.Atoi(strings.TrimSuffix(first(values), pagesWord))
		}
	}
	return d
}
