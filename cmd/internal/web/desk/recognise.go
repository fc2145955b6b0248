package desk

import (
	"cmp"
	"errors"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

// matches are offered for words that are neither a card nor a barcode.
type matches struct {
	Members []members.Member
	Titles  []circulation.Listing
	Loans   []circulation.Loan
}

const mostMatches = 6

// recognise tells a card from a barcode, and asks when a number is both.
func (d *desk) recognise() error {
	v, o := d.v, &d.Outcome
	if o.Code == "" {
		return d.finish()
	}
	m, noMember := v.Library.Member(v.Context(), circulation.MemberRequest{Card: o.Code})
	if noMember != nil && !errors.Is(noMember, fault.MemberNotFound) {
		return noMember
	}
	listed, err := v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: o.Code})
	if err != nil && !errors.Is(err, fault.CopyNotFound) {
		return err
	}
	switch o.Member, o.Copy = m, listed; {
	case listed.ID != 0 && m.ID != 0 && m.RemovedAt.IsZero():
		o.Kind, o.Tone = "both", web.Warn
		return nil
	case listed.ID != 0:
		return d.takeCopy()
	case m.ID != 0:
		return d.openCard()
	case errors.Is(noMember, circulation.ErrCardReplaced):
		// The books that follow a card are not the open member's.
		d.closeMember()
		o.Kind, o.Tone, o.Faults = "replaced", web.Bad, fault.From(noMember).All()
		return nil
	}
	if _, err := catalog.ParseISBN(o.Code); err == nil {
		return d.takeISBN()
	}
	return d.search()
}

func (d *desk) takeCopy() error {
	if d.Member.ID == 0 {
		return d.checkIn()
	}
	return d.lend()
}

// takeISBN lends any copy of a title, or offers its loans to choose the returned one from.
func (d *desk) takeISBN() error {
	v, o := d.v, &d.Outcome
	if d.Member.ID == 0 {
		found, err := v.Library.Loans(v.Context(), circulation.LoansRequest{ISBN: o.Code})
		o.Matches.Loans = found.Items
		return cmp.Or(err, d.offerMatches())
	}
	found, err := v.Library.Search(v.Context(), circulation.SearchRequest{Query: catalog.Query{ISBN: o.Code}, Limit: mostMatches})
	if len(found.Items) == 1 {
		o.TitleID = found.Items[0].ID
		return d.lend()
	}
	o.Matches.Titles = found.Items
	return cmp.Or(err, d.offerMatches())
}

func (d *desk) search() error {
	v, o := d.v, &d.Outcome
	people, err := v.Library.Members(v.Context(), circulation.MembersRequest{Text: o.Code, Limit: mostMatches})
	if o.Matches.Members = people.Items; err == nil && d.Member.ID != 0 {
		var titles circulation.List[circulation.Listing]
		titles, err = v.Library.Search(v.Context(), circulation.SearchRequest{Query: catalog.Query{Text: o.Code}, Limit: mostMatches})
		o.Matches.Titles = titles.Items
	}
	return cmp.Or(err, d.offerMatches())
}

func (d *desk) offerMatches() error {
	o := &d.Outcome
	if len(o.Matches.Members)+len(o.Matches.Titles)+len(o.Matches.Loans) == 0 {
		return fault.New(fault.CopyNotFound, "No card, barcode or loan matches “%.60s”.", o.Code).Then("Scan it again, or type part of a name.")
	}
	o.Kind, o.Tone = "matches", web.Warn
	return nil
}

func (d *desk) openCard() error {
	profile, err := d.v.Library.Profile(d.v.Context(), circulation.MemberRequest{Card: d.Outcome.Code})
	if err != nil {
		return err
	}
	if !profile.RemovedAt.IsZero() {
		return fault.New(fault.MemberNotFound, "%s has been removed.", profile.Name()).Then("A librarian can restore them.")
	}
	if profile.ID != d.Member.ID {
		d.closeMember()
	}
	d.Member, d.Outcome.Kind = profile.Member, "opened"
	return nil
}

func (d *desk) finish() error {
	d.Outcome.Kind, d.Outcome.Member = "finished", d.Member
	d.closeMember()
	return nil
}

func (d *desk) skip() error {
	d.Outcome.Kind, d.Outcome.Tone = "skipped", web.Warn
	return nil
}

// closeMember produces the slip for what the open member has borrowed.
func (d *desk) closeMember() {
	if len(d.Lent) > 0 {
		d.Outcome.Slip = slips.For(slips.Issue, d.Lent...)
		d.v.Produce(d.Outcome.Slip)
	}
	d.Member, d.Lent = members.Member{}, nil
	d.v.Set("due_on")
}
