// Package bib translates between MARC 21 bibliographic records and Carrel's titles and copies.
package bib

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
)

// DescribesTitle reports whether a record is bibliographic, by its leader or by having a title.
func DescribesTitle(record marc.Record) bool {
	return len(record.Leader) < 7 || !strings.ContainsRune("uvxyzqw", rune(record.Leader[6])) || record.Get("245", 'a') != ""
}

// Untitled names a title whose record has none.
const Untitled = "[Untitled]"

// Details returns a record's title, not yet tidied, with warnings of what was doubtful.
func Details(record marc.Record) (d catalog.TitleDetails, warnings []string) {
	if OwnID(record) != 0 {
		d = ownDetails(record)
		numbers := d.ISBNs
		d.ISBNs = nil
		return d, TakeISBNs(&d, numbers)
	}
	if isUNIMARC(record) {
		d = unimarcDetails(record)
		return d, TakeISBNs(&d, subfields(record, "a", "010"))
	}
	names := joined(record, "abnpkfgs", " ", "245")
	d = catalog.TitleDetails{
		OtherNames: joined(record, "abnp", " ", "246", "240", "130", "730", "740"),
		Authors:    loose.Distinct(authors(record)),
		Subjects:   loose.Distinct(joined(record, "abtvxyz", " -- ", subjectTags...)),
		Publisher:  first(publication(record, 'b')),
		Year:       year(record),
		Edition:    strings.TrimRight(record.Get("250", 'a'), " /="),
		Series:     first(joined(record, "a", " ", "490", "440", "830")),
		Language:   language(record),
		CallNumber: callNumber(record),
		CoverURL:   cover(record),
		Notes:      strings.Join(subfields(record, "a", "500", "520"), "\n"),

		OtherNumbers: slices.Concat(subfields(record, "a", "022", "024"), cancelledISBNs(record)),
	}
	d.Pages, _ = loose.Pages(record.Get("300", 'a')) // An extent need not count pages.
	for field := range record.All("880") {
		if link := field.Get('6'); strings.HasPrefix(link, "24") || strings.HasPrefix(link, "1") || strings.HasPrefix(link, "7") {
			d.OtherNames = append(d.OtherNames, trimmed(strings.Join(field.Values("abnp"), " ")))
		}
	}
	if len(names) > 0 {
		d.Name, d.OtherNames = names[0], append(names[1:], d.OtherNames...)
	} else {
		d.Name = cmp.Or(first(d.OtherNames), Untitled)
		warnings = append(warnings, fmt.Sprintf("The record has no title in field 245, and is called “%s”.", d.Name))
	}
	return d, append(warnings, TakeISBNs(&d, subfields(record, "a", "020"))...)
}

var subjectTags = []string{"600", "610", "611", "630", "648", "650", "651", "653", "655"}

func first(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

func subfields(record marc.Record, codes string, tags ...string) (values []string) {
	for field := range record.All(tags...) {
		values = append(values, field.Values(codes)...)
	}
	return values
}

// joined makes one text of each field, in the order of the tags.
func joined(record marc.Record, codes, between string, tags ...string) (texts []string) {
	for _, tag := range tags {
		for field := range record.All(tag) {
			parts := field.Values(codes)
			for i := 0; i < len(parts) && between != " "; i++ {
				parts[i] = trimmed(parts[i])
			}
			if tag == "245" && len(parts) > 1 && parts[1] == field.Get('b') && !strings.ContainsAny(parts[0][len(parts[0])-1:], ":;=.,/") && !strings.HasPrefix(parts[1], ":") {
				parts[0] += " :"
			}
			if whole := trimmed(strings.Join(parts, between)); whole != "" {
				texts = append(texts, whole)
			}
		}
	}
	return texts
}

var (
	closingMarks = regexp.MustCompile(`(?:\s*[/:;,=]|\s+--\.?|\s+\.)+$`)
	// keptStop is a full stop that belongs to an initial, an abbreviation or an ellipsis.
	keptStop = regexp.MustCompile(`(?:(?:^|[ .-])\p{Lu}\p{M}*|\b(?:etc|Inc|Ltd|Co|Jr|Sr|Bros|St|Dept)|\.\.)\.$`)
)

// trimmed drops the punctuation that cataloguers put between the parts of a description.
func trimmed(value string) string {
	if value = strings.TrimSpace(value); value == "" || !strings.ContainsAny(value[len(value)-1:], "/:;,=-.") {
		return value
	}
	if !strings.HasSuffix(value, "...") {
		value = closingMarks.ReplaceAllString(value, "")
	}
	if strings.HasSuffix(value, ".") && !keptStop.MatchString(value) {
		return value[:len(value)-1]
	}
	return value
}

func authors(record marc.Record) []string {
	return slices.Concat(joined(record, "a", " ", "100"), joined(record, "ab", " ", "110", "111"), joined(record, "a", " ", "700", "720"), joined(record, "ab", " ", "710", "711"))
}

// publication prefers the statement of publication to those of manufacture and copyright.
func publication(record marc.Record, code byte) (values []string) {
	var others []string
	for field := range record.All("260", "264") {
		if value := trimmed(field.Get(code)); value == "" {
			continue
		} else if field.Tag == "260" || field.Indicators[1] == '1' {
			values = append(values, value)
		} else {
			others = append(others, value)
		}
	}
	return append(values, others...)
}

func control(record marc.Record, tag string, from, to int) string {
	for field := range record.All(tag) {
		if to < 0 {
			return strings.TrimSpace(field.Value)
		}
		if len(field.Value) >= to && utf8.ValidString(field.Value[from:to]) {
			return strings.Trim(field.Value[from:to], " |#")
		}
	}
	return ""
}

func year(record marc.Record) int {
	for _, written := range append(publication(record, 'c'), control(record, "008", 7, 11)) {
		if year, err := loose.Year(written); err == nil && year > 0 {
			return year
		}
	}
	return 0
}

func language(record marc.Record) string {
	code := control(record, "008", 35, 38)
	if !languageCode.MatchString(code) || code == "und" {
		code = ""
	}
	return cmp.Or(code, record.Get("041", 'a'))
}

var languageCode = regexp.MustCompile(`^[a-z]{3}$`)

// callNumber prefers the library's own to one from the cataloguing agency.
func callNumber(record marc.Record) string {
	for _, tag := range []string{"099", "092", "090", "082", "050"} {
		for field := range record.All(tag) {
			if number := strings.Join(field.Values("ab"), " "); number != "" && tag == "082" {
				return strings.ReplaceAll(field.Get('a'), "/", "")
			} else if number != "" {
				return number
			}
		}
	}
	return ""
}

func isCover(field marc.Field) bool {
	return strings.Contains(strings.ToLower(field.Get('3')), "cover") && strings.HasPrefix(field.Get('u'), "http")
}

func cover(record marc.Record) string {
	for field := range record.All("856") {
		if isCover(field) {
			return field.Get('u')
		}
	}
	return ""
}

// cancelledISBNs are those that the cataloguer marked as wrong. They are still printed in the book, so search should find them.
func cancelledISBNs(record marc.Record) (numbers []string) {
	for _, written := range subfields(record, "z", "020") {
		number, _, _ := strings.Cut(strings.TrimLeft(written, "("), " ")
		numbers = append(numbers, number)
	}
	return numbers
}

// isUNIMARC tells the other family of MARC, used in much of Europe, which has its title in field 200.
func isUNIMARC(record marc.Record) bool {
	return record.Get("200", 'a') != "" && record.Get("245", 'a') == ""
}

func unimarcDetails(record marc.Record) catalog.TitleDetails {
	d := catalog.TitleDetails{
		Name: first(joined(record, "aehi", " : ", "200")), Subjects: joined(record, "axyz", " -- ", "606", "607", "610"),
		Authors:   loose.Distinct(joined(record, "ab", ", ", "700", "701", "702", "710", "711")),
		Publisher: first(joined(record, "c", ", ", "210", "214")), Edition: record.Get("205", 'a'), Series: record.Get("225", 'a'),
		Language: record.Get("101", 'a'), Notes: strings.Join(subfields(record, "a", "300", "330"), "\n"), OtherNumbers: subfields(record, "a", "011"),
	}
	// Neither need be there.
	d.Year, _ = loose.Year(first(subfields(record, "d", "210", "214")))
	d.Pages, _ = loose.Pages(record.Get("215", 'a'))
	return d
}
