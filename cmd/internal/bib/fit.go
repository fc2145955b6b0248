package bib

import (
	"slices"

	"github.com/carrel-ils/carrel/catalog/marc"
)

const (
	largestField = 9000
	// A record's description may take up largestDescription of its largestRecord bytes, which leaves room for copies.
	largestDescription = 80_000
	largestRecord      = 99_000
)

func size(f marc.Field) int {
	const overhead = 15
	n := overhead + len(f.Value)
	for _, s := range f.Subfields {
		n += 2 + len(s.Value)
	}
	return n
}

// Fit makes a record that is too long for binary MARC into several that differ only in their copies, which
// import as one title. It leaves out the longest fields if that is not enough, and returns how many.
func Fit(record marc.Record) (fitted []marc.Record, dropped int) {
	description, total := marc.Record{Leader: record.Leader}, 0
	var items []marc.Field
	for _, f := range record.Fields {
		_, isItem := readItem(f)
		if isItem && size(f) > largestField {
			dropSubfields(&f, "hxz")
			dropped++
		}
		switch {
		case isItem && f.Tag == "952":
			items = append(items, f)
		case size(f) > largestField:
			dropped++
		default:
			description.Fields, total = append(description.Fields, f), total+size(f)
		}
	}
	for ; total > largestDescription; dropped++ {
		longest := len(description.Fields) - 1
		for i, f := range description.Fields {
			if f.Tag >= "500" && size(f) >= size(description.Fields[longest]) {
				longest = i
			}
		}
		total -= size(description.Fields[longest])
		description.Fields = slices.Delete(description.Fields, longest, longest+1)
	}
	for len(items) > 0 || len(fitted) == 0 {
		next := marc.Record{Leader: record.Leader, Fields: slices.Clone(description.Fields)}
		for room := largestRecord - total; len(items) > 0 && size(items[0]) <= room; items = items[1:] {
			room -= size(items[0])
			insert(&next, items[0])
		}
		fitted = append(fitted, next)
	}
	return fitted, dropped
}
