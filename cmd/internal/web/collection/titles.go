package collection

import (
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

func readTitle(v *web.Visit) catalog.TitleDetails {
	return catalog.TitleDetails{
		Name: v.Field("title"), OtherNames: v.Lines("other_titles"), Authors: v.Lines("authors"), Subjects: v.Lines("subjects"),
		ISBNs: v.Lines("isbns"), OtherNumbers: v.Lines("other_numbers"), Publisher: v.Field("publisher"), Year: v.Int("year"), Pages: v.Int("pages"),
		Edition: v.Field("edition"), Series: v.Field("series"), Language: v.Field("language"),
		CallNumber: v.Field("call_number"), CoverURL: v.Field("cover_url"), Notes: v.Field("notes"),
	}
}

func fillTitle(v *web.Visit, t catalog.TitleDetails) {
	for name, lines := range map[string][]string{
		"title": {t.Name}, "other_titles": t.OtherNames, "authors": t.Authors, "subjects": t.Subjects, "isbns": t.ISBNs, "other_numbers": t.OtherNumbers,
		"publisher": {t.Publisher}, "edition": {t.Edition}, "series": {t.Series}, "language": {t.Language},
		"call_number": {t.CallNumber}, "cover_url": {t.CoverURL}, "notes": {t.Notes},
	} {
		v.Fill(name, strings.Join(lines, "\n"))
	}
	for name, number := range map[string]int{"year": t.Year, "pages": t.Pages} {
		if number != 0 {
			v.Fill(name, strconv.Itoa(number))
		}
	}
}

func showNewTitle(v *web.Visit) error {
	if err := fillNewCopies(v); err != nil {
		return err
	}
	return v.Render(pages, "new_title", nil)
}

func addTitle(v *web.Visit) error {
	request := circulation.AddTitleRequest{TitleDetails: readTitle(v), Copies: readNewCopies(v)}
	if err := v.Mistakes(); err != nil {
		return err
	}
	added, err := v.Library.AddTitle(v.Context(), request)
	if err != nil {
		return err
	}
	v.Notify(web.Notice{Tone: web.Good, Text: web.T("“%s” is added, with %s.", added.Name, web.Count(len(added.Copies), "copy", "copies")), Link: "/titles/new", Label: web.T("Add another title")})
	warnOfTwin(v, added)
	return v.Redirect(titlePath(added.ID))
}

// warnOfTwin points out an older title with the same ISBN, to which the copies probably belong.
func warnOfTwin(v *web.Visit, added circulation.Listing) {
	if added.ISBN13 == "" {
		return
	}
	same := circulation.SearchRequest{Query: catalog.Query{ISBN: added.ISBN13}}
	if found, err := v.Library.Search(v.Context(), same); err == nil && found.Total > 1 {
		v.Notify(web.Notice{Tone: web.Warn, Text: web.T("Another title has the same ISBN."), Link: "/?isbn=" + added.ISBN13, Label: web.T("Compare them")})
	}
}

func showEditTitle(v *web.Visit) error {
	title, err := titleInPath(v)
	if err != nil {
		return err
	}
	fillTitle(v, title.TitleDetails)
	return v.Render(pages, "edit_title", title)
}

func updateTitle(v *web.Visit) error {
	request := circulation.UpdateTitleRequest{TitleID: v.ID("id"), TitleDetails: readTitle(v)}
	if err := v.Mistakes(); err != nil {
		return err
	}
	title, err := v.Library.UpdateTitle(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(titlePath(title.ID), "The title is saved.")
}

func showDeleteTitle(v *web.Visit) error {
	title, err := titleInPath(v)
	if err != nil {
		return err
	}
	return v.Render(pages, "delete_title", title)
}

func deleteTitle(v *web.Visit) error {
	title, err := v.Library.DeleteTitle(v.Context(), circulation.DeleteTitleRequest{TitleID: v.ID("id")})
	if err != nil {
		return err
	}
	return v.Done(titlePath(title.ID), "The title is deleted.")
}

func restoreTitle(v *web.Visit) error {
	title, err := v.Library.RestoreTitle(v.Context(), circulation.RestoreTitleRequest{TitleID: v.ID("id")})
	if err != nil {
		return err
	}
	return v.Done(titlePath(title.ID), "The title is back, with %s.", web.Count(len(title.Copies), "copy", "copies"))
}
