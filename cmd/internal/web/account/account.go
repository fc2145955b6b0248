// Package account has a member's own pages.
package account

import (
	"embed"
	"errors"
	"html/template"
	"net/http"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/bars"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages. None of them takes a card: each is about whoever is logged in.
func Add(site *web.Site) {
	site.Add(
		web.Get("/account", role.Member, showAccount),
		web.Post("/account/renew", role.Member, renew).Or(showAccount),
		web.Get("/account/history", role.Member, showHistory),
		web.Get("/account/fines", role.Member, showFines),
		web.Get("/account/details", role.Member, showDetails),
		web.Get("/account/borrow", role.Member, showBorrow),
		web.Post("/account/borrow", role.Member, borrow).Or(showBorrow),
	)
	site.AddLink(
		web.Link{Area: web.Account, Label: "Loans", Path: "/account"},
		web.Link{Area: web.Account, Label: "Fines", Path: "/account/fines"},
		web.Link{Area: web.Account, Label: "History", Path: "/account/history"},
		web.Link{Area: web.Account, Label: "Details", Path: "/account/details"},
	)
}

func self(v *web.Visit) circulation.MemberRequest {
	return circulation.MemberRequest{MemberID: v.Member.ID}
}

// soonDays is how far ahead a due date is among the reminders.
const soonDays = 7

type accountPage struct {
	circulation.Profile
	Overdue, DueSoon []circulation.Loan
	// Refusals gives, by loan id, why a loan cannot be renewed.
	Refusals map[int64]*fault.Error
	// Ended holds the holds that were declined or ran out lately.
	Ended  []circulation.Hold
	Others template.HTML
}

func showAccount(v *web.Visit) (err error) {
	page := accountPage{Refusals: map[int64]*fault.Error{}, Others: v.Blocks(web.AccountTop, web.Subject{Member: v.Member})}
	if page.Profile, err = v.Library.Profile(v.Context(), self(v)); err != nil {
		return err
	}
	for _, loan := range page.Loans {
		if loan.Overdue {
			page.Overdue = append(page.Overdue, loan)
		} else if calendar.DateOf(loan.Due).DaysAfter(v.Today()) <= soonDays {
			page.DueSoon = append(page.DueSoon, loan)
		}
		if page.Refusals[loan.ID], err = whyNotRenew(v, loan); err != nil {
			return err
		}
	}
	holds, err := v.Library.Holds(v.Context(), circulation.HoldsRequest{Card: v.Member.Card, State: "all"})
	if err != nil {
		return err
	}
	page.Ended = slices.DeleteFunc(holds.Items, func(h circulation.Hold) bool {
		return h.State != circulation.HoldDeclined && h.State != circulation.HoldExpired || v.Today().DaysAfter(calendar.DateOf(h.EndedAt)) > soonDays
	})
	return v.Render(pages, "account", page)
}

func whyNotRenew(v *web.Visit, loan circulation.Loan) (*fault.Error, error) {
	preview, err := v.Library.PreviewRenewal(v.Context(), circulation.RenewRequest{Barcode: loan.Barcode, Card: v.Member.Card})
	if errors.Is(err, fault.NotOnLoan) {
		return fault.From(err), nil
	}
	return web.FirstRefusal(preview), err
}

// CanRenewOverdue reports whether renewing is a way out for any overdue loan.
func (p accountPage) CanRenewOverdue() bool {
	return slices.ContainsFunc(p.Overdue, func(loan circulation.Loan) bool { return p.Refusals[loan.ID] == nil })
}

// Renewable counts the loans that can be renewed now.
func (p accountPage) Renewable() (n int) {
	for _, refusal := range p.Refusals {
		if refusal == nil {
			n++
		}
	}
	return n
}

// renew takes each chosen loan by itself, and tells how each went.
func renew(v *web.Visit) error {
	barcodes := v.Fields("barcode")
	if len(barcodes) == 0 || len(barcodes) > circulation.MaxLimit {
		return fault.Invalid("barcode", "Choose the loans to renew.").Then("Use the button beside a loan.")
	}
	for _, barcode := range barcodes {
		loan, err := v.Library.Renew(v.Step(barcode), circulation.RenewRequest{Barcode: barcode, Card: v.Member.Card})
		switch refusal := fault.From(err); {
		case err == nil:
			v.Notify(web.Notice{Tone: web.Good, Text: web.T("“%s” is renewed until %s.", loan.Title, web.Due(loan))})
		case front.Status(refusal.Code) == http.StatusConflict:
			v.Notify(web.Notice{Tone: web.Bad, Text: web.T("%s was not renewed. %s %s", barcode, refusal.Message, refusal.Next)})
		default:
			return err
		}
	}
	return v.Redirect("/account")
}

func showHistory(v *web.Visit) error {
	loans, err := v.Library.Loans(v.Context(), circulation.LoansRequest{Card: v.Member.Card, State: "all", Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "history", loans)
}

func showFines(v *web.Visit) (err error) {
	var page struct {
		Statement circulation.Statement
		Ledger    circulation.List[circulation.LedgerLine]
		Ways      template.HTML
	}
	if page.Statement, err = v.Library.Statement(v.Context(), self(v)); err != nil {
		return err
	}
	if page.Ledger, err = v.Library.Ledger(v.Context(), circulation.LedgerRequest{Card: v.Member.Card, Cursor: v.Field("cursor")}); err != nil {
		return err
	}
	page.Ways = v.Blocks(web.AccountFines, web.Subject{Member: v.Member})
	return v.Render(pages, "fines", page)
}

func showDetails(v *web.Visit) error {
	drawn, _ := bars.SVG(v.Member.Card) // A card that has no bars is still shown as text.
	return v.Render(pages, "details", drawn)
}

func showBorrow(v *web.Visit) error {
	profile, err := v.Library.Profile(v.Context(), self(v))
	if err != nil {
		return err
	}
	return v.Render(pages, "borrow", profile)
}

// borrow acts as a member even for staff, so that self-checkout follows the policy for everyone.
func borrow(v *web.Visit) error {
	actor := audit.ActorFrom(v.Context())
	actor.Role = role.Member
	lent, err := v.Library.CheckOut(audit.WithActor(v.Context(), actor), circulation.CheckOutRequest{Card: v.Member.Card, Barcode: v.Field("barcode")})
	if err != nil {
		return err
	}
	return v.Done("/account/borrow", "“%s” is yours until %s.", lent.Title, web.Due(lent.Loan))
}
