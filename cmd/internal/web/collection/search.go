package collection

import (
	"errors"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	resultsOnAPage = 25
	copiesInResult = 3
)

type results struct {
	circulation.List[circulation.Listing]
	Advanced, Searched bool
}

// Some returns the copies that a result shows, those on the shelf first.
func (results) Some(title circulation.Listing) []circulation.Holding {
	away := func(h circulation.Holding) int {
		if h.Status == catalog.Available {
			return 0
		}
		return 1
	}
	sorted := slices.SortedStableFunc(slices.Values(title.Copies), func(a, b circulation.Holding) int { return away(a) - away(b) })
	return sorted[:min(len(sorted), copiesInResult)]
}

func search(v *web.Visit) error {
	query := catalog.Query{Title: v.Field("title"), Author: v.Field("author"), Subject: v.Field("subject"), CallNumber: v.Field("call_number"), ISBN: v.Field("isbn")}
	page := results{Advanced: query != catalog.Query{}}
	query.Text = v.Field("q")
	page.Searched = query != catalog.Query{}
	var err error
	page.List, err = v.Library.Search(v.Context(), circulation.SearchRequest{Query: query, Limit: resultsOnAPage, Cursor: v.Field("cursor")})
	if errors.Is(err, fault.InvalidInput) || errors.Is(err, fault.InvalidISBN) {
		v.Refuse(err)
	} else if err != nil {
		return err
	}
	return v.Render(pages, "search", page)
}
