package importer

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// The targets of a mapping that are not fields of the vocabulary.
const (
	ignoreField    = "ignore"
	attributeField = "attribute"
)

var codeFields = []string{"class", "branch", "item_type", "location", "status"}

// mapping is Options.Map, read.
type mapping struct {
	columns []mappedColumn
	// codes has each code as codeKey gives it.
	codes map[Code]string
}

type mappedColumn struct{ name, field string }

func parseMap(kind Kind, entries []string) (mapping, error) {
	m, fields := mapping{codes: map[Code]string{}}, append(Fields(kind), ignoreField)
	fieldNamed := func(name string) string {
		if i := slices.IndexFunc(fields, func(field string) bool { return bare(field) == bare(name) }); i >= 0 {
			return fields[i]
		}
		return vocabularies()[kind].meanings[bare(name)].field
	}
	for _, entry := range entries {
		at := strings.LastIndex(entry, "=")
		if at <= 0 || text.Check("map", entry) != nil {
			return m, fault.Invalid("map", "%q is not a mapping.", entry).Then("Write COLUMN=FIELD, such as Heading=title, or FIELD:CODE=CODE, such as class:B=adult.")
		}
		from, to := strings.TrimSpace(entry[:at]), strings.TrimSpace(entry[at+1:])
		list, code, isCode := strings.Cut(from, ":")
		switch {
		case isCode && code != "" && slices.Contains(codeFields, fieldNamed(list)):
			m.codes[Code{fieldNamed(list), codeKey(code)}] = to
		case fieldNamed(to) != "":
			m.columns = append(m.columns, mappedColumn{from, fieldNamed(to)})
		case slices.Contains(fields, from):
			m.columns = append(m.columns, mappedColumn{to, from})
		default:
			return m, fault.Invalid("map", "In %q, %q is not a field.", entry, to).
				Then("Use one of %s. To translate a code, write FIELD:CODE=CODE, such as class:B=adult.", strings.Join(fields, ", "))
		}
	}
	return m, nil
}

func codeKey(code string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(code))) }

// translate returns the library's code for a file's.
func (m mapping) translate(field, code string) string {
	if len(m.codes) == 0 {
		return code
	}
	if mapped, ok := m.codes[Code{field, codeKey(code)}]; ok {
		return mapped
	}
	return code
}

func (m mapping) names(cell string) bool {
	return slices.ContainsFunc(m.columns, func(c mappedColumn) bool { return c.number() == 0 && bare(c.name) == bare(cell) })
}

// number returns the column's place from 1, or 0 if it is given by name.
func (c mappedColumn) number() int {
	n, _ := strconv.Atoi(c.name)
	return max(n, 0)
}

// choices returns the codes that a field of members or loans may take.
func (r *run) choices(field string) []string {
	if field == "class" {
		return r.policy.Classes()
	}
	return r.lists.Codes(catalog.List(field))
}

// listed returns the library's own spelling of a code, so that "Research Scholar" is research_scholar, or "".
func (r *run) listed(field, code string) string {
	if choice, found := r.lists.Find(catalog.List(field), code); found {
		return choice.Code
	}
	choices := r.choices(field)
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, code) })
	if i < 0 {
		i = slices.IndexFunc(choices, func(choice string) bool { return bare(choice) == bare(code) })
	}
	if i < 0 {
		return ""
	}
	return choices[i]
}

// checkMappedCodes lets a catalogue name any code, since it adds to the lists.
func (r *run) checkMappedCodes() error {
	for from, to := range r.mapping.codes {
		if r.Kind != Catalog && to != "" && r.listed(from.Field, to) == "" {
			return fault.Invalid("map", "The library has no %s called %q.", from.Field, to).Then("Use one of %s.", strings.Join(r.choices(from.Field), ", "))
		}
	}
	return nil
}
