package collection

import (
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

type titlePage struct {
	circulation.Listing
	// Profile is the visitor's, and OwnHold their hold on this title.
	Profile circulation.Profile
	OwnHold *circulation.Hold
	// NoHold says why the visitor cannot place a hold.
	NoHold *fault.Error
	// HoldForOthers tells staff that some member could have a hold, on the title or on a copy.
	HoldForOthers bool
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
	if v.Is(role.Member) {
		if page.Profile, err = v.Library.Profile(v.Context(), circulation.MemberRequest{MemberID: v.Member.ID}); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(page.Profile.Holds, func(h circulation.Hold) bool { return h.TitleID == page.ID }); i >= 0 {
		page.OwnHold = &page.Profile.Holds[i]
	}
	if page.DeletedAt.IsZero() {
		if err := page.offerHolds(v); err != nil {
			return err
		}
	}
	v.Fill("pickup_branch", v.Member.Branch)
	return v.Render(pages, "title", page)
}

func (p *titlePage) offerHolds(v *web.Visit) (err error) {
	if p.NoHold, err = v.WhyNotHold(circulation.PlaceHoldRequest{Card: v.Member.Card, TitleID: p.ID}); err != nil || !v.Is(role.Clerk) {
		return err
	}
	choices, err := v.HoldChoices(p.Listing)
	p.HoldForOthers = len(choices) > 0
	return err
}

func placeOwnHold(v *web.Visit) error {
	hold, err := v.Library.PlaceHold(v.Context(), circulation.PlaceHoldRequest{Card: v.Member.Card, TitleID: v.ID("id"), PickupBranch: v.Field("pickup_branch")})
	if err != nil {
		return err
	}
	return v.Done(titlePath(hold.TitleID), "Your hold is placed.")
}
