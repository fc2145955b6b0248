package bib

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// Item is a copy as a record gives it, with the values that are yet to be read.
type Item struct {
	circulation.PortableCopy
	PriceText, AcquiredText, LastLentText string
}

// itemTags are in order of trust. A record's copies all come from the first that has any.
var itemTags = []string{"952", "949", "852", "995"}

// Items returns the copies of a record.
func Items(record marc.Record) (items []Item) {
	for field := range record.All(itemTag(record)) {
		if item, ok := readItem(field); ok {
			item.ItemType = cmp.Or(item.ItemType, record.Get("942", 'c'))
			items = append(items, item)
		}
	}
	return items
}

// itemTag returns the tag that a record has its copies in.
func itemTag(record marc.Record) string {
	// Koha numbers its records in 999. Other item fields in one came with it from another library.
	if number := record.Get("999", 'c'); number != "" && number == record.Get("999", 'd') && !isUNIMARC(record) {
		return itemTags[0]
	}
	for _, tag := range itemTags {
		for field := range record.All(tag) {
			if _, ok := readItem(field); ok {
				return tag
			}
		}
	}
	return itemTags[0]
}

// readItem reports false for a field that holds something else, as each of these tags does in some systems.
func readItem(f marc.Field) (item Item, ok bool) {
	switch d := &item.CopyDetails; f.Tag {
	case "952":
		return kohaItem(f), f.Get('p') != "" || f.Get('y') != "" && f.Get('a')+f.Get('b') != "" || f.Get('9') != "" && f.Get('a') != "" && f.Get('b') != ""
	case "949":
		d.Barcode, d.CallNumber, d.Branch, d.Location, d.ItemType, item.PriceText = f.Get('i'), f.Get('a'), f.Get('m'), f.Get('l'), f.Get('t'), f.Get('p')
	case "852":
		d.Barcode, d.CallNumber, d.Location, item.PriceText = f.Get('p'), strings.Join(f.Values("khijm"), " "), f.Get('b'), priceIn852(f)
		d.Rack, d.Note = f.Get('c'), strings.Join(f.Values("xz"), "\n")
	case "995":
		d.Barcode, d.CallNumber, d.Branch, d.Location, d.ItemType = f.Get('f'), f.Get('k'), f.Get('b'), f.Get('e'), f.Get('r')
	}
	return item, item.Barcode != ""
}

var barePrice = regexp.MustCompile(`^p?(\d+\.\d\d)(?:[A-Za-z]{3})?$`)

// priceIn852 reads the $9 of school systems, which others use for other things.
func priceIn852(f marc.Field) string {
	if match := barePrice.FindStringSubmatch(strings.TrimPrefix(f.Get('9'), "$")); match != nil {
		return match[1]
	}
	return ""
}

// kohaItem also reads a rack from $j, Koha's shelving number, and a loan period from $k, which Carrel adds.
func kohaItem(f marc.Field) Item {
	set := func(code byte) bool { return f.Get(code) != "" && f.Get(code) != "0" }
	item := Item{PriceText: cmp.Or(f.Get('v'), f.Get('g')), AcquiredText: f.Get('d'), LastLentText: f.Get('s')}
	item.CopyDetails = catalog.CopyDetails{
		Barcode: f.Get('p'), ItemType: f.Get('y'), Branch: cmp.Or(f.Get('a'), f.Get('b')), Location: f.Get('c'), Rack: f.Get('j'),
		CallNumber: f.Get('o'), Note: strings.Join(f.Values("hxz"), "\n"),
	}
	if set('4') {
		item.Note = strings.TrimSpace(item.Note + "\n" + damagedNote)
	}
	item.LoanPeriod, _ = calendar.ParsePeriod(f.Get('k')) // Anything else there is another system's.
	switch item.ReferenceOnly = set('7'); {
	case set('0'):
		item.Status = catalog.Withdrawn
	case f.Get('1') == kohaMissing || f.Get('1') == kohaMissingOnHold:
		item.Status = catalog.Missing
	case set('1'):
		item.Status = catalog.Lost
	case f.Get('q') != "":
		item.Status = catalog.OnLoan
	}
	return item
}

const (
	damagedNote = "Damaged."
	// These values of $1 say that a copy is missing. Koha's others are kinds of loss.
	kohaMissing, kohaMissingOnHold = "4", "5"
	// ownSource, in field 003, says that field 001 is the id of a title in Carrel.
	ownSource = "Carrel"
)

// OwnID returns the id of the title that Carrel made the record from, or 0.
func OwnID(record marc.Record) (id int64) {
	if control(record, "003", 0, -1) == ownSource {
		id, _ = strconv.ParseInt(control(record, "001", 0, -1), 10, 64)
	}
	return id
}

// Identity is the same for each export of a record, whatever has happened to its copies.
func Identity(record marc.Record) string {
	var identity strings.Builder
	for _, field := range record.Fields {
		if field.Tag != "005" && field.Tag != "942" && !slices.Contains(itemTags, field.Tag) {
			identity.WriteString(field.Tag + field.Value)
			for _, subfield := range field.Subfields {
				identity.WriteString(subfield.Value)
			}
		}
	}
	sum := sha256.Sum256([]byte(norm.NFC.String(identity.String())))
	return hex.EncodeToString(sum[:])
}
