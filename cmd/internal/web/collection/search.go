package collection

import (
	"errors"
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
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

type titlePage struct {
	circulation.Listing
	// Profile is the visitor's, and OwnHold their hold on this title.
	Profile circulation.Profile
	OwnHold *circulation.Hold
	// Holds reports whether a hold is worth offering.
	Holds bool
}

func titleInPath(v *web.Visit) (circulation.Listing, error) {
	return v.Library.Title(v.Context(), circulation.TitleRequest{TitleID: v.ID("id")})
}

func titlePath(id int64) string { return fmt.Sprint("/titles/", id) }

func showTitle(v *web.Visit) (err error) {
	var page titlePage
	if page.Listing, err = titleInPath(v); err != nil {
		return err
	}
	terms, err := v.Policy.Resolve(policy.Case{Class: v.Policy.Classes()[0]}, nil)
	if page.Holds = terms.HoldWhen != policy.Never; v.Is(role.Member) {
		page.Profile, err = v.Library.Profile(v.Context(), circulation.MemberRequest{MemberID: v.Member.ID})
		page.Holds = page.Profile.CanHold
	}
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(page.Profile.Holds, func(h circulation.Hold) bool { return h.TitleID == page.ID }); i >= 0 {
		page.OwnHold = &page.Profile.Holds[i]
	}
	v.Fill("pickup_branch", v.Member.Branch)
	return v.Render(pages, "title", page)
}

func placeOwnHold(v *web.Visit) error {
	hold, err := v.Library.PlaceHold(v.Context(), circulation.PlaceHoldRequest{Card: v.Member.Card, TitleID: v.ID("id"), PickupBranch: v.Field("pickup_branch")})
	if err != nil {
		return err
	}
	return v.Done(titlePath(hold.TitleID), "Your hold is placed.")
}
