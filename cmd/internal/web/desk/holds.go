package desk

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func listHolds(v *web.Visit) error {
	found, err := v.Library.Holds(v.Context(), circulation.HoldsRequest{
		State: circulation.HoldState(v.Field("state")), PickupBranch: v.Field("branch"), TitleID: int64(v.Int("title")), Cursor: v.Field("cursor"),
	})
	if err != nil {
		return err
	}
	return v.Render(pages, "holds", found)
}

func showPullList(v *web.Visit) error {
	page := func(cursor string) (circulation.List[circulation.Pull], error) {
		return v.Library.PullList(v.Context(), circulation.PullListRequest{Branch: v.Field("branch"), Limit: circulation.MaxLimit, Cursor: cursor})
	}
	if v.WantsCSV() {
		headings := []string{"Title", "Author", "Branch", "Location", "Rack", "Call number", "Barcode", "Member", "Card", "Since"}
		return web.SendCSV(v, "pull-list", headings, page, func(p circulation.Pull) []string {
			return []string{p.Title, strings.Join(p.Authors, "; "), p.ShelfBranch, p.Location, p.Rack, p.CallNumber, p.Barcode, p.MemberName, p.Card, calendar.DateOf(p.PlacedAt).String()}
		})
	}
	found, err := web.Printable(v, page)
	if err != nil {
		return err
	}
	return v.Render(pages, "pull", found)
}

// holdsToPull is asked for every page that staff open, so a long list is counted at most twice a minute.
func holdsToPull(library *circulation.Library) func(context.Context) ([]app.Alert, error) {
	const long = 25
	var total, countedAt atomic.Int64
	return func(ctx context.Context) ([]app.Alert, error) {
		if now := library.Now().Unix(); total.Load() < long || now-countedAt.Load() > 30 {
			found, err := library.PullList(ctx, circulation.PullListRequest{Limit: 1})
			if err != nil {
				return nil, err
			}
			total.Store(int64(found.Total))
			countedAt.Store(now)
		}
		if n := int(total.Load()); n > 0 {
			return []app.Alert{{Kind: "holds_to_pull", Message: web.T("%s to fetch from the shelves for holds.", web.Count(n, "copy", "copies")), Link: "/holds/pull"}}, nil
		}
		return nil, nil
	}
}

func showNewHold(v *web.Visit) error {
	title, err := v.Library.Title(v.Context(), circulation.TitleRequest{TitleID: int64(v.Int("title"))})
	if err != nil {
		return err
	}
	page := struct {
		circulation.Listing
		Options []web.Option
		Refusal *fault.Error
	}{Listing: title}
	if page.Options, err = v.HoldChoices(title); err != nil {
		return err
	}
	if page.Refusal, err = v.WhyNotHold(circulation.PlaceHoldRequest{TitleID: title.ID}); err != nil {
		return err
	}
	return v.Render(pages, "new_hold", page)
}

func placeHold(v *web.Visit) error {
	m, err := v.PickMember("card")
	if err != nil {
		return err
	}
	request := circulation.PlaceHoldRequest{Card: m.Card, Barcode: v.Field("barcode"), PickupBranch: v.Field("pickup_branch"), Override: v.Checked("override"), Reason: v.Field("reason")}
	if request.Barcode == "" {
		request.TitleID = int64(v.Int("title"))
	}
	hold, err := v.Library.PlaceHold(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(fmt.Sprint("/holds/", hold.ID), "The hold is placed for %s.", m.Name())
}

func showHold(v *web.Visit) error {
	request := circulation.HoldsRequest{HoldID: v.ID("id"), State: "all"}
	if !v.Is(role.Clerk) {
		request.Card = v.Member.Card
	}
	found, err := v.Library.Holds(v.Context(), request)
	if err != nil || len(found.Items) == 0 {
		return cmp.Or(err, web.NotFound())
	}
	v.Fill("pickup_branch", found.Items[0].PickupBranch)
	return v.Render(pages, "hold", found.Items[0])
}

// afterHold is where someone goes who has changed a hold.
func afterHold(v *web.Visit, hold circulation.Hold) string {
	if hold.MemberID == v.Member.ID {
		return "/account"
	}
	return "/holds"
}

func cancelHold(v *web.Visit) error {
	ended, err := v.Library.CancelHold(v.Context(), circulation.CancelHoldRequest{HoldID: v.ID("id"), Decline: v.Checked("decline"), Reason: v.Field("reason")})
	if err == nil && ended.Released != nil {
		err = notifyRouting(v, *ended.Released)
	}
	if err != nil {
		return err
	}
	return v.Done(afterHold(v, ended.Hold), "The hold on “%s” is %s.", ended.Title, ended.State)
}

// notifyRouting says where a copy from the hold shelf must go now.
func notifyRouting(v *web.Visit, moved circulation.Routing) error {
	notice := web.Notice{Tone: web.Warn, Text: web.T("Take %s off the hold shelf, and put it back on its own.", moved.Barcode)}
	branch, err := v.Named(catalog.Branches, moved.SendTo)
	if moved.Status == catalog.InTransit {
		notice.Text = web.T("Take %s off the hold shelf, and send it to %s.", moved.Barcode, branch)
	} else if moved.Hold != nil {
		notice.Text = web.T("Keep %s on the hold shelf: it is now for %s.", moved.Barcode, moved.Hold.MemberName)
	}
	if moved.Hold != nil {
		slip := slips.For(slips.Hold, moved.Hold.ID)
		notice.Link, notice.Label = slip.Path(), web.T("Hold slip")
		v.Produce(slip)
	}
	v.Notify(notice)
	return err
}

func pauseHold(v *web.Visit) error {
	request := circulation.SuspendHoldRequest{HoldID: v.ID("id"), Until: v.Date("until")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	hold, err := v.Library.SuspendHold(v.Context(), request)
	switch {
	case err != nil:
		return err
	case request.Until.IsZero():
		return v.Done(afterHold(v, hold), "The hold on “%s” is active.", hold.Title)
	}
	return v.Done(afterHold(v, hold), "The hold on “%s” is paused until %s, and keeps its place.", hold.Title, web.Day(request.Until))
}

func moveHold(v *web.Visit) error {
	hold, err := v.Library.MoveHold(v.Context(), circulation.MoveHoldRequest{HoldID: v.ID("id"), PickupBranch: v.Field("pickup_branch")})
	if err != nil {
		return err
	}
	return v.Done(afterHold(v, hold), "The pickup branch for “%s” is changed.", hold.Title)
}
