// Package catalog holds titles, copies, ISBNs and search. It knows nothing of
// loans. Programs change and search the catalogue through circulation.Library.
package catalog

import (
	"net/url"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// TitleDetails are the parts of a title that staff edit. Only Name is required.
type TitleDetails struct {
	Name string `json:"title"`
	// OtherNames are found by search too: the title in its own script, say.
	OtherNames []string `json:"other_titles,omitempty"`
	Authors    []string `json:"authors" required:"false"`
	Subjects   []string `json:"subjects,omitempty"`
	// ISBNs may be given in any form, and are kept as 13 digits.
	ISBNs []string `json:"isbns,omitempty"`
	// OtherNumbers are searched but not checked: an ISSN, or an imported ISBN with a wrong check digit.
	OtherNumbers []string `json:"other_numbers,omitempty"`
	Publisher    string   `json:"publisher,omitempty"`
	Year         int      `json:"year,omitempty"`
	Pages        int      `json:"pages,omitempty"`
	Edition      string   `json:"edition,omitempty"`
	Series       string   `json:"series,omitempty"`
	Language     string   `json:"language,omitempty"`
	// CallNumber is given to new copies that have none of their own.
	CallNumber string `json:"call_number,omitempty"`
	CoverURL   string `json:"cover_url,omitempty"`
	Notes      string `json:"notes,omitempty"`
}

// Title is a work in one edition. It has any number of copies.
type Title struct {
	ID int64 `json:"id"`
	TitleDetails
	AddedAt time.Time `json:"added_at"`
	// DeletedAt is set while the title is deleted, which can be undone.
	DeletedAt time.Time `json:"deleted_at,omitzero"`
}

const (
	longestName   = 2000
	longestPhrase = 500
	longestCode   = 64
	longestNote   = 20000
	longestList   = 500
)

// Tidy puts the details into their stored form, and reports every field that is wrong.
func (d *TitleDetails) Tidy() error {
	faults := []*fault.Error{
		text.Line("title", &d.Name, longestName),
		tidyList("other_titles", &d.OtherNames, longestName),
		tidyList("authors", &d.Authors, longestPhrase),
		tidyList("subjects", &d.Subjects, longestPhrase),
		d.tidyISBNs(),
		tidyList("other_numbers", &d.OtherNumbers, longestCode),
		text.Line("publisher", &d.Publisher, longestPhrase),
		text.Line("edition", &d.Edition, longestPhrase),
		text.Line("series", &d.Series, longestPhrase),
		text.Line("language", &d.Language, longestCode),
		text.Line("call_number", &d.CallNumber, longestPhrase),
		text.Line("cover_url", &d.CoverURL, longestName),
		text.Paragraphs("notes", &d.Notes, longestNote),
	}
	if d.Name == "" {
		faults = append(faults, fault.Invalid("title", "The title is missing.").Then("Type it as it stands on the title page."))
	}
	if d.Year < 0 || d.Year > 9999 {
		faults = append(faults, fault.Invalid("year", "%d is not a year.", d.Year).Then("Use four digits, or leave it empty."))
	}
	if d.Pages < 0 || d.Pages > 1_000_000 {
		faults = append(faults, fault.Invalid("pages", "%d is not a number of pages.", d.Pages).Then("Correct it, or leave it empty."))
	}
	if link, err := url.Parse(d.CoverURL); d.CoverURL != "" && (err != nil || link.Host == "" || link.Scheme != "http" && link.Scheme != "https") {
		faults = append(faults, fault.Invalid("cover_url", "The cover link is not a web address.").Then("Begin it with https://, or leave it empty."))
	}
	return fault.Join(faults...)
}

func (d *TitleDetails) tidyISBNs() *fault.Error {
	if bad := tidyList("isbns", &d.ISBNs, longestCode); bad != nil {
		return bad
	}
	for i, typed := range d.ISBNs {
		isbn, err := ParseISBN(typed)
		if err != nil {
			return fault.From(err).On("isbns")
		}
		d.ISBNs[i] = string(isbn)
	}
	return tidyList("isbns", &d.ISBNs, longestCode)
}

// tidyList replaces *list, leaving the caller's own slice alone, and drops empty and repeated items.
func tidyList(field string, list *[]string, limit int) *fault.Error {
	if len(*list) > longestList {
		return fault.Invalid(field, "There are %d %s.", len(*list), field).Then("Give %d or fewer.", longestList)
	}
	var tidy []string
	for _, item := range *list {
		if bad := text.Line(field, &item, limit); bad != nil {
			return bad
		}
		if item != "" && !slices.Contains(tidy, item) {
			tidy = append(tidy, item)
		}
	}
	*list = tidy
	return nil
}
