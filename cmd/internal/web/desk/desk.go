package desk

import (
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

// desk is one turn at the desk. Its state travels in the form, so two tabs are two desks.
// With a member open a barcode is lent, and with none it is returned.
type desk struct {
	v      *web.Visit
	branch string
	// Member is the one who is open, and Lent holds the loans made since, for their slip.
	Member members.Member
	Lent   []int64

	Outcome outcome
	Profile circulation.Profile
	Tools   template.HTML
}

// outcome is what one scan or button came to.
type outcome struct {
	// Kind names the part of the template that tells it, and is empty before any scan.
	Kind string
	Tone web.Tone
	// Loud marks a copy that must not go back to its shelf.
	Loud bool
	Code string

	Faults   []*fault.Error
	Checks   []circulation.Check
	Loan     circulation.Loan
	Return   circulation.CheckInResult
	Released []circulation.Routing
	Hold     circulation.Hold
	Receipt  circulation.Receipt
	Member   members.Member
	Copy     circulation.CopyListing
	Matches  matches
	// OfferHold is set when a hold is the way out of a refusal. NoHold says why not, when it would have been.
	OfferHold bool
	NoHold    *fault.Error
	// Action and TitleID are those of a refused request, so that it can be made again.
	Action  string
	TitleID int64
	Slip    slips.Ref
}

// Has reports whether one of the faults has one of the codes.
func (o outcome) Has(codes ...fault.Code) bool {
	return slices.ContainsFunc(o.Faults, func(f *fault.Error) bool { return slices.Contains(codes, f.Code) })
}

// Overridable reports whether a reason would let a librarian go ahead.
func (o outcome) Overridable() bool {
	return !slices.ContainsFunc(o.Faults, func(f *fault.Error) bool { return !f.Overridable && f.Field != "reason" })
}

// Address is where the desk can be opened again as it is.
func (d *desk) Address() string {
	if d.Member.ID == 0 {
		return "/desk"
	}
	return addressFor(d.Member.ID, d.Lent...)
}

func addressFor(memberID int64, lent ...int64) string {
	address := fmt.Sprint("/desk?member=", memberID)
	for _, id := range lent {
		address += fmt.Sprint("&lent=", id)
	}
	return address
}

// JustLent reports whether a loan was made in this visit.
func (d *desk) JustLent(id int64) bool { return slices.Contains(d.Lent, id) }

func open(v *web.Visit) (d *desk, err error) {
	d = &desk{v: v}
	if d.branch, err = v.RememberBranch(); err != nil || v.Field("member") == "" {
		return d, err
	}
	d.Lent = v.IDs("lent")
	d.Member, err = v.Library.Member(v.Context(), circulation.MemberRequest{MemberID: int64(v.Int("member"))})
	// Another desk may have removed or merged the member meanwhile.
	if errors.Is(err, fault.MemberNotFound) || !d.Member.RemovedAt.IsZero() {
		d.Member, d.Lent = members.Member{}, nil
		return d, d.refuse(fault.New(fault.MemberNotFound, "That member is no longer on the books.").Then("Scan a card."))
	}
	return d, err
}

func showDesk(v *web.Visit) error {
	d, err := open(v)
	if err != nil {
		return err
	}
	return d.render()
}

// workDesk answers with the page itself. Reloading it sends the same key, so nothing happens twice.
func workDesk(v *web.Visit) error {
	d, err := open(v)
	if err == nil && d.Outcome.Kind == "" {
		d.Outcome = outcome{Code: v.Field("scan"), Action: v.Field("do"), TitleID: int64(v.Int("title")), Tone: web.Good}
		err = d.refuse(d.act())
	}
	if err != nil {
		return err
	}
	return d.render()
}

func (d *desk) act() error {
	action, known := map[string]func() error{
		"": d.recognise, "card": d.openCard, "copy": d.takeCopy, "finish": d.finish, "skip": d.skip,
		"lend": d.lend, "return": d.checkIn, "relend": d.relend, "renew": d.renew,
		"hold": d.placeHold, "extend": d.extendMembership, "pay": d.takeCash,
	}[d.Outcome.Action]
	if !known {
		return web.NotFound()
	}
	return action()
}

// refuse makes a refusal the outcome. A failure of the program stays an error, so that the scan is sent again.
func (d *desk) refuse(err error) error {
	if err == nil || front.Status(fault.From(err).Code) >= http.StatusInternalServerError || errors.Is(err, fault.Forbidden) {
		return err
	}
	d.Outcome.Kind, d.Outcome.Tone, d.Outcome.Faults = "refused", web.Bad, fault.From(err).All()
	return nil
}

func (d *desk) render() (err error) {
	v := d.v
	if d.Member.ID != 0 {
		d.Profile, err = v.Library.Profile(v.Context(), circulation.MemberRequest{MemberID: d.Member.ID})
	} else {
		v.Set("due_on")
	}
	if err != nil {
		return err
	}
	if d.Outcome.Kind == "opened" && !d.Profile.CanBorrow {
		d.Outcome.Tone = web.Bad
	}
	slices.SortStableFunc(d.Profile.Loans, func(a, b circulation.Loan) int {
		return slices.Index(d.Lent, b.ID) - slices.Index(d.Lent, a.ID)
	})
	d.Tools = v.Blocks(web.DeskTools, web.Subject{Member: d.Member})
	return v.Render(pages, "desk", d)
}
