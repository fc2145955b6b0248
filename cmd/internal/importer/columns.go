package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

var (
	// gatheredFields take the values of all their columns.
	gatheredFields = []string{"authors", "isbn", "subjects", "address", "note", "other_titles", "other_numbers", attributeField}
	// fallbackFields take the first of their columns that has a value. Other fields have one column.
	fallbackFields = []string{"phone", "price", "call_number", "year"}
	// neededFields lists, for each kind of file, the sets from which it must have a field.
	neededFields = map[Kind][][]string{
		Catalog: {{"title"}},
		Members: {{"name", "last_name", "first_name", "card"}},
		Loans:   {{"card"}, {"barcode", "isbn"}},
	}
)

// columns gives the places of each field's columns, the likeliest first.
type columns map[string][]int

// chooseColumns takes what the mapping says, and then what the names do.
func chooseColumns(kind Kind, names []string, m mapping) (columns, error) {
	chosen, settled := columns{}, map[int]bool{}
	for _, c := range m.columns {
		i := slices.IndexFunc(names, func(name string) bool { return bare(name) == bare(c.name) })
		if c.number() > 0 && c.number() <= len(names) {
			i = c.number() - 1
		}
		if i < 0 {
			return nil, fault.Invalid("map", "The file has no column %q.", c.name).Then("Its columns are %s.", quoted(names))
		}
		if settled[i] = true; c.field != ignoreField {
			chosen[c.field] = append(chosen[c.field], i)
		}
	}
	type candidate struct {
		meaning
		place int
	}
	var candidates []candidate
	for i, name := range names {
		if meant, known := vocabularies()[kind].lookUp(name); known && !settled[i] {
			candidates = append(candidates, candidate{meant, i})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	mapped := maps.Clone(chosen)
	for _, c := range candidates {
		further := c.rank < weakRank && slices.Contains(gatheredFields, c.field) || mapped[c.field] == nil && slices.Contains(fallbackFields, c.field)
		if chosen[c.field] == nil || further {
			chosen[c.field] = append(chosen[c.field], c.place)
		}
	}
	for _, field := range gatheredFields {
		slices.Sort(chosen[field])
	}
	chosen.settleNames()
	return chosen, nil
}

// settleNames reads "Name" beside "Vorname" as the last name, and "Nombre" beside "Apellidos" as the first.
func (c columns) settleNames() {
	switch whole := c["name"]; {
	case whole == nil || c["first_name"] == nil && c["last_name"] == nil:
		return
	case c["last_name"] == nil:
		c["last_name"] = whole
	case c["first_name"] == nil:
		c["first_name"] = whole
	}
	delete(c, "name")
}

func (c columns) fieldAt(place int) string {
	for _, field := range slices.Sorted(maps.Keys(c)) {
		if slices.Contains(c[field], place) {
			return field
		}
	}
	return ""
}

// lacking returns a field that the file needs and has no column for, or "".
func (c columns) lacking(kind Kind) string {
	for _, anyOf := range neededFields[kind] {
		if !slices.ContainsFunc(anyOf, func(field string) bool { return c[field] != nil }) {
			return anyOf[0]
		}
	}
	return ""
}

func quoted(names []string) string {
	const most = 40
	var all []string
	for _, name := range names[:min(len(names), most)] {
		all = append(all, fmt.Sprintf("%.40q", name))
	}
	if len(names) > most {
		all = append(all, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(all, ", ")
}
