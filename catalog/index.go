package catalog

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/text"
)

// IndexEntry is what a store searches for one title. It is folded here, once,
// so that every database finds the same titles.
type IndexEntry struct {
	TitleID int64
	// SortKey is the start of the folded title. Stores compare it byte by byte.
	SortKey string
	// Body holds each searchable field, folded, between marks that folded text never contains.
	Body string
}

// field is a part of an entry's Body, which lies between marks[field] and marks[field+1].
type field int

const (
	titleField field = iota
	authorField
	subjectField
	callNumberField
	isbnField
	barcodeField
)

const marks = "!#$&*+="

// Index returns the entry for a title with its copies.
func Index(title Title, copies []Copy) IndexEntry {
	fields := [][]string{
		titleField:      append([]string{title.Name, title.Series}, title.OtherNames...),
		authorField:     title.Authors,
		subjectField:    title.Subjects,
		callNumberField: {title.CallNumber},
		isbnField:       nil,
		barcodeField:    nil,
	}
	for _, isbn := range title.ISBNs {
		fields[isbnField] = append(fields[isbnField], isbn, ISBN(isbn).Ten())
	}
	for _, number := range title.OtherNumbers {
		fields[isbnField] = append(fields[isbnField], number, isbnDigits(number))
	}
	for _, c := range copies {
		if c.DeletedAt.IsZero() {
			fields[callNumberField] = append(fields[callNumberField], c.CallNumber)
			fields[barcodeField] = append(fields[barcodeField], c.Barcode)
		}
	}
	var body strings.Builder
	for f, values := range fields {
		body.WriteByte(marks[f])
		body.WriteString(text.Fold(strings.Join(slices.Compact(slices.Clone(values)), " ")))
	}
	body.WriteByte(marks[len(fields)])
	return IndexEntry{TitleID: title.ID, SortKey: sortKey(title.Name), Body: body.String()}
}

// sortKey is kept short enough for any database's index.
func sortKey(name string) string {
	const longest = 120
	folded := []rune(text.Fold(name))
	return string(folded[:min(len(folded), longest)])
}

func (e IndexEntry) field(f field) string {
	_, rest, _ := strings.Cut(e.Body, marks[f:f+1])
	value, _, _ := strings.Cut(rest, marks[f+1:f+2])
	return value
}

// Term is a piece of folded text that an entry's Body must contain.
type Term struct {
	Text string
	// After and Before, where set, are marks between which Text must lie.
	After, Before string
}

func (f field) term(word string) Term {
	return Term{Text: word, After: marks[f : f+1], Before: marks[f+1 : f+2]}
}
