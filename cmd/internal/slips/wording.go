package slips

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/money"
)

const (
	dayLayout     = "2 Jan 2006"
	instantLayout = "2 Jan 2006 15:04"
)

// sheet is a slip being worded.
type sheet struct {
	Slip
	ctx     context.Context
	library *circulation.Library
	policy  *policy.Policy
}

func (s *sheet) add(lines ...device.Line) { s.Content.Lines = append(s.Content.Lines, lines...) }

func (s *sheet) rule() { s.add(device.Line{Rule: true}) }

func (s *sheet) row(label, value string) { s.add(device.Line{Text: label, Right: value}) }

func (s *sheet) total(label string, amount money.Amount) {
	s.add(device.Line{Text: label, Right: fmt.Sprint(s.policy.Currency(), " ", amount), Bold: true})
}

func (s *sheet) heading(title string, who circulation.Borrower) {
	s.Title, s.MemberID = title, who.MemberID
	s.add(device.Line{Text: title, Centered: true, Large: true})
	s.rule()
	if who.Card != "" {
		s.row(who.MemberName, who.Card)
		s.rule()
	}
}

func (s *sheet) balance(owes money.Amount) {
	if owes.Sign() < 0 {
		s.total("In credit", owes.Abs())
	} else {
		s.total("Owed in all", owes)
	}
}

func due(loan circulation.Loan) string {
	if loan.Hourly {
		return loan.Due.Format(instantLayout)
	}
	return loan.Due.Format(dayLayout)
}

func (s *sheet) loan(id int64) (circulation.Loan, error) {
	found, err := s.library.Explain(s.ctx, circulation.ExplainRequest{LoanID: id})
	if err != nil || found.Loan == nil {
		return circulation.Loan{}, cmp.Or(err, notFound())
	}
	return *found.Loan, nil
}

func (s *sheet) owes() (money.Amount, error) {
	if s.MemberID == 0 {
		return s.policy.Currency().Zero(), nil
	}
	statement, err := s.library.Statement(s.ctx, circulation.MemberRequest{MemberID: s.MemberID})
	return statement.Owes, err
}

func (s *sheet) issue() error {
	for i, id := range s.Ref.IDs {
		loan, err := s.loan(id)
		if err != nil || i > 0 && loan.MemberID != s.MemberID {
			return cmp.Or(err, notFound())
		}
		if i == 0 {
			s.heading("Issue slip", loan.Borrower)
		} else {
			s.add(device.Line{})
		}
		s.add(device.Line{Text: loan.Title, Bold: true})
		s.row(loan.Barcode, "Due "+due(loan))
	}
	owes, err := s.owes()
	if !owes.IsZero() {
		s.rule()
		s.balance(owes)
	}
	return err
}

func (s *sheet) late() error {
	loan, err := s.loan(s.Ref.IDs[0])
	if err != nil {
		return err
	}
	s.heading("Late return", loan.Borrower)
	s.add(device.Line{Text: loan.Title, Bold: true}, device.Line{Text: loan.Barcode})
	s.row("Due", due(loan))
	if !loan.ReturnedAt.IsZero() {
		s.row("Returned", loan.ReturnedAt.Format(dayLayout))
	}
	for _, why := range loan.FineWhy {
		s.add(device.Line{Text: why})
	}
	s.rule()
	s.total("Fine", loan.Fine)
	owes, err := s.owes()
	s.balance(owes)
	return err
}

// hold leaves out the member's full name and card, for the slip stands on an open shelf.
func (s *sheet) hold() error {
	found, err := s.library.Holds(s.ctx, circulation.HoldsRequest{HoldID: s.Ref.IDs[0], State: "all"})
	if err != nil || len(found.Items) == 0 {
		return cmp.Or(err, notFound())
	}
	hold := found.Items[0]
	lists, err := s.library.Lists(s.ctx)
	s.heading("Hold slip", circulation.Borrower{MemberID: hold.MemberID})
	s.add(device.Line{Text: shelfMark(hold.Borrower), Centered: true, Large: true})
	if branch, ok := lists.Find(catalog.Branches, hold.PickupBranch); ok && hold.State == circulation.HoldInTransit {
		s.add(device.Line{Text: "Send to " + branch.Name, Centered: true, Bold: true})
	} else if ok {
		s.row("Collect at", branch.Name)
	}
	if !hold.PickupBy.IsZero() {
		s.row("Keep until", hold.PickupBy.Format(instantLayout))
	}
	s.rule()
	s.add(device.Line{Text: hold.Title, Bold: true})
	if hold.Barcode != "" {
		s.add(device.Line{Text: hold.Barcode, Barcode: true})
	}
	return err
}

// shelfMark is the start of the last name and the end of the card.
func shelfMark(who circulation.Borrower) string {
	name, card := []rune(who.MemberName[strings.LastIndex(who.MemberName, " ")+1:]), []rune(who.Card)
	return strings.ToUpper(string(name[:min(4, len(name))])) + " " + string(card[max(0, len(card)-3):])
}

func (s *sheet) receipt() error {
	r, err := s.library.Receipt(s.ctx, circulation.ReceiptRequest{EntryID: s.Ref.IDs[0]})
	if err != nil || r.Receipt == 0 {
		return cmp.Or(err, notFound())
	}
	title, moved := "Receipt", "Paid"
	if r.Type == billing.Refund {
		title, moved = "Refund", "Paid back"
	}
	s.heading(title, circulation.Borrower{MemberID: r.MemberID, Card: r.Card, MemberName: r.MemberName})
	s.row(fmt.Sprint("No. ", r.Receipt), r.At.Format(instantLayout))
	for _, share := range r.Shares {
		what := cmp.Or(string(share.Against.Kind), string(share.Against.Type))
		if about := cmp.Or(share.Against.Title, share.Against.Note); about != "" {
			what += ": " + about
		}
		s.row(strings.ToUpper(what[:1])+what[1:], share.Amount.String())
	}
	s.rule()
	s.total(fmt.Sprintf("%s (%s)", moved, r.Method), r.Amount.Abs())
	if r.Reference != "" {
		s.row("Reference", r.Reference)
	}
	s.balance(r.Owes)
	s.Content.OpenDrawer = r.Method == billing.Cash
	return nil
}
