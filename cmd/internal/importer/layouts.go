package importer

import (
	"regexp"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/table"
)

// layout is the table that another program exports.
type layout struct {
	name string
	kind Kind
	// marks are column names that together tell the program.
	marks []string
	// ignored are its columns whose names would mislead.
	ignored []string
	// columns name those of an export without a header, which fits tells from its first rows.
	columns []string
	fits    func(table.Row) bool
}

const (
	ownLayout    = "Carrel"
	libraryThing = "LibraryThing"
	slimsTitles  = "SLiMS titles"
)

var layouts = []layout{
	{name: ownLayout, kind: Catalog, marks: []string{"title_id", "other_titles", "other_numbers"}},
	{name: ownLayout, kind: Members, marks: []string{"card", "staff_role", "national_id_hash"}},
	{name: "Goodreads", kind: Catalog, marks: []string{"Author l-f", "Exclusive Shelf"}},
	{name: libraryThing, kind: Catalog, marks: []string{"Primary Author", "Publication"}, ignored: []string{"Summary", "Media", "Physical Description"}},
	{name: "Koha", kind: Catalog, marks: []string{"biblionumber"}},
	{name: "Koha", kind: Members, marks: []string{"cardnumber", "categorycode"}},
	{name: "Koha", kind: Loans, marks: []string{"cardnumber", "date_due"}},
	{name: slimsTitles, kind: Catalog, marks: []string{"gmd_name", "publish_year"}, ignored: []string{"image", "sor"}},
	{
		name: slimsTitles, kind: Catalog, ignored: []string{"image", "sor"},
		columns: strings.Fields(`title gmd_name edition isbn_issn publisher_name publish_year collation series_title call_number language_name
			place_name classification notes image sor authors topics item_code`),
		fits: func(row table.Row) bool {
			return slices.ContainsFunc([]int{15, 16, 17}, func(i int) bool { return strings.HasPrefix(row.Cell(i), "<") && strings.HasSuffix(row.Cell(i), ">") })
		},
	},
	{
		name: "SLiMS copies", kind: Catalog,
		columns: strings.Fields(`item_code call_number coll_type_name inventory_code received_date supplier_name order_no location_name order_date
			item_status_name site source invoice price price_currency invoice_date input_date last_update title`),
		fits: func(row table.Row) bool { return len(row.Cells) == 19 && storedDates(row, 16, 17) },
	},
	{
		name: "SLiMS", kind: Members,
		columns: strings.Fields(`member_id member_name gender member_type_name member_email member_address postal_code inst_name is_new member_image
			pin member_phone member_fax member_since_date register_date expire_date birth_date member_notes mpasswd`),
		fits: func(row table.Row) bool { return storedDates(row, 14, 15) },
	},
}

var storedDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

func storedDates(row table.Row, places ...int) bool {
	return !slices.ContainsFunc(places, func(i int) bool { return !storedDate.MatchString(row.Cell(i)) })
}

// recognise returns the zero layout for a table that is nobody's in particular.
func recognise(kind Kind, header []string, first []table.Row) layout {
	for _, l := range layouts {
		switch {
		case l.kind != kind:
		case len(header) == 0 && l.fits != nil && slices.ContainsFunc(first, l.fits):
			return l
		case l.marks != nil && !slices.ContainsFunc(l.marks, func(mark string) bool { return !hasName(header, mark) }):
			return l
		}
	}
	return layout{}
}

func hasName(names []string, wanted string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return bare(name) == bare(wanted) })
}

// amend puts the layout's own choices under those of the mapping.
func (l layout) amend(m mapping, names []string) mapping {
	m.columns = slices.Clip(m.columns)
	for _, name := range l.ignored {
		if hasName(names, name) {
			m.columns = append(m.columns, mappedColumn{name, ignoreField})
		}
	}
	return m
}
