package notices

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// AccountPath is the page that a notice links to.
const AccountPath = "/account"

// letterhead is what every notice draws on, besides its member and its loans or holds.
type letterhead struct {
	moment
	schedule Schedule
	library  settings.LibraryDetails
	lists    catalog.Lists
	currency money.Currency
	link     string
}

func (s *Service) letterhead(ctx context.Context) (h letterhead, err error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return h, err
	}
	if h.schedule, err = s.Schedule(ctx); err != nil {
		return h, err
	}
	if h.lists, err = s.app.Library.Lists(ctx); err != nil {
		return h, err
	}
	h.moment = moment{calendar.DateOf(s.app.Library.Now().In(current.Zone())), h.schedule.DueSoonDays}
	h.currency = current.Currency()
	if s.LinksWork() {
		h.link = s.app.BaseURL + AccountPath
	}
	h.library, err = settings.Library.Get(ctx, s.app.DB.Queries)
	return h, err
}

// LinksWork reports whether the library's address means anything on a member's own computer.
func (s *Service) LinksWork() bool {
	base, err := url.Parse(s.app.BaseURL)
	return err == nil && base.Host != "" && !outbound.IsLoopback(base.Hostname())
}

func (h letterhead) addressedTo(m members.Member) values {
	return values{"name": m.Name(), "first_name": cmp.Or(m.FirstName, m.Name()), "card": m.Card, "library": h.library.Title(), "contact": h.library.Contact, "link": h.link}
}

func (h letterhead) item(item circulation.Item, branch string) values {
	found, _ := h.lists.Find(catalog.Branches, branch)
	return values{"title": item.Title, "author": strings.Join(item.Authors, "; "), "barcode": item.Barcode, "call_number": item.CallNumber, "branch": cmp.Or(found.Name, branch)}
}

// loan shows the library's own figures. Nothing is worked out here.
func (h letterhead) loan(l circulation.Loan) entry {
	e := entry{h.item(l.Item, l.Branch), l.Due}
	e.values["due"] = deadlineText(l.Due)
	if !l.Fine.IsZero() {
		e.values["fine"] = l.Fine.String() + " " + string(h.currency)
	}
	return e
}

func (h letterhead) hold(hold circulation.Hold) entry {
	e := entry{h.item(hold.Item, hold.PickupBranch), hold.PickupBy}
	e.values["pickup_by"], e.values["reason"] = deadlineText(hold.PickupBy), hold.Reason
	return e
}

// deadlineText gives the time of day only where the deadline is not the day's end.
func deadlineText(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case t.Add(time.Second).Day() != t.Day():
		return t.Format("Mon 2 Jan 2006")
	}
	return t.Format("Mon 2 Jan 2006, 15:04")
}

// stillTrue reads a notice's loans or holds as they are now, and returns those that it is still true of.
func (s *Service) stillTrue(ctx context.Context, n row, h letterhead) (entries []entry, err error) {
	r, err := ruleOf(n.Kind)
	for _, id := range n.ids() {
		if err != nil {
			break
		}
		if r.loanHolds != nil {
			var found circulation.List[circulation.Loan]
			found, err = s.app.Library.Loans(ctx, circulation.LoansRequest{LoanID: id, State: "all"})
			if len(found.Items) == 1 && found.Items[0].MemberID == n.MemberID && r.loanHolds(found.Items[0], h.moment) {
				entries = append(entries, h.loan(found.Items[0]))
			}
			continue
		}
		var found circulation.List[circulation.Hold]
		found, err = s.app.Library.Holds(ctx, circulation.HoldsRequest{HoldID: id, State: r.holdState})
		if len(found.Items) == 1 && found.Items[0].MemberID == n.MemberID && !s.ranOut(found.Items[0]) {
			entries = append(entries, h.hold(found.Items[0]))
		}
	}
	return entries, err
}

// ranOut reports a hold that is stored as ready only because scheduled work has not reached it.
func (s *Service) ranOut(h circulation.Hold) bool {
	return h.State == circulation.HoldReady && !h.PickupBy.IsZero() && s.app.Library.Now().After(h.PickupBy)
}

// needless says why a notice is not to be sent after all.
type needless string

func (n needless) Error() string { return string(n) }

// compose checks a notice against the library as it is now, and puts it into words.
func (s *Service) compose(ctx context.Context, n row) (message outbound.Message, err error) {
	h, err := s.letterhead(ctx)
	if err != nil {
		return message, err
	}
	t, err := s.Template(ctx, KindRequest{n.Kind})
	if err != nil {
		return message, err
	}
	to, err := s.recipient(ctx, circulation.MemberRequest{MemberID: n.MemberID})
	switch {
	case err != nil:
		return message, err
	case !slices.Contains(t.Channels, n.Channel):
		return message, needless("The library has turned this notice off.")
	case !to.takes(n.Kind, n.Channel):
		return message, needless("The member can no longer be reached this way, or has chosen not to be.")
	}
	whole := h.addressedTo(to.Member)
	var entries []entry
	if n.Kind == PasswordReset {
		whole["link"], err = s.resetLink(ctx, n, to.Member)
	} else if entries, err = s.stillTrue(ctx, n, h); err == nil && len(entries) == 0 {
		err = needless("It was no longer true when its turn came.")
	}
	if err != nil {
		return message, err
	}
	words := t.words(whole, entries)
	sum := sha256.Sum256(fmt.Append(nil, n.ID, n.QueuedAt, words))
	message = outbound.Message{ID: hex.EncodeToString(sum[:16]), To: to.Email, ToName: to.Name(), FromName: h.library.Name, Subject: words.Subject, Body: words.Body}
	if n.Channel == SMS {
		message.Body = words.SMS
		message.To, err = phoneOf(to.Member, h.schedule)
	}
	return message, err
}
