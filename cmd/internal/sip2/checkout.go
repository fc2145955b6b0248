package sip2

import (
	"cmp"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// doubleScan is how soon after a loan a second checkout of it is the same act, not a renewal.
const doubleScan = time.Minute

func (x *exchange) checkOut() (*reply, error) {
	noCopy := x.findCopy(x.barcode())
	if err := cmp.Or(x.identify(), noCopy); err != nil {
		return nil, err
	}
	if x.offline() {
		return x.recordOfflineLoan()
	}
	if x.cancels() {
		if undone, err := x.undoCheckIn(); undone != nil || err != nil {
			return undone, err
		}
	}
	loan, err := x.lend()
	switch own := x.ownLoan(); {
	case err == nil:
		return x.loanReply(loan, false), nil
	case own == nil || !errors.Is(err, fault.AlreadyBorrowed) || x.fixed["mayRenew"] != "Y":
		return nil, err
	case x.now.Sub(own.LentAt) < doubleScan:
		return x.loanReply(*own, true), nil
	}
	loan, err = x.renewLoan(*x.ownLoan())
	return x.loanReply(loan, true), err
}

// lend answers a retransmission with its first loan, unless that loan has ended since.
func (x *exchange) lend() (circulation.Loan, error) {
	request := circulation.CheckOutRequest{Card: x.member.Card, Barcode: x.copy.Barcode, Branch: x.branch()}
	lent, err := x.library.CheckOut(x.once("checkout"), request)
	if errors.Is(err, fault.KeyReused) {
		lent, err = x.library.CheckOut(x.ctx, request)
	}
	if err != nil {
		return lent.Loan, err
	}
	open, err := x.library.Loans(x.ctx, circulation.LoansRequest{LoanID: lent.ID})
	if err != nil || len(open.Items) > 0 {
		// The loan is made, and the machine must hear so even if the second look fails.
		return lent.Loan, nil
	}
	lent, err = x.library.CheckOut(x.ctx, request)
	return lent.Loan, err
}

// ownLoan returns the copy's open loan, if it is the member's.
func (x *exchange) ownLoan() *circulation.Loan {
	if loan := x.copy.Loan; loan != nil && loan.State == circulation.LoanOpen && loan.MemberID == x.member.ID {
		return loan
	}
	return nil
}

// undoCheckIn gives back a loan that the member has just returned, with its due date and
// renewals. It returns nil if there is none. The return charged any fine, so a late loan is due today.
func (x *exchange) undoCheckIn() (*reply, error) {
	const undoWithin = 10 * time.Minute
	latest, err := x.library.Loans(x.ctx, circulation.LoansRequest{Barcode: x.copy.Barcode, State: "all", Limit: 1})
	if err != nil || len(latest.Items) == 0 {
		return nil, err
	}
	was := latest.Items[0]
	if was.MemberID == x.member.ID && was.State == circulation.LoanOpen {
		return x.loanReply(was, false), nil
	}
	if was.MemberID != x.member.ID || was.State != circulation.LoanReturned || x.now.Sub(was.ReturnedAt) > undoWithin {
		return nil, nil
	}
	request := circulation.RecordLoanRequest{Card: x.member.Card, Barcode: x.copy.Barcode, Branch: was.Branch, Renewals: was.Renewals}
	if was.Due.Before(x.now) {
		was.Due = x.now
	}
	if request.DueOn = calendar.DateOf(was.Due.In(x.zone)); was.Hourly {
		request.DueOn, request.DueAt = calendar.Date{}, was.Due
	}
	loan, err := x.library.RecordLoan(x.asLibrarian(x.ctx), request)
	return x.loanReply(loan, false), err
}

// loanCode is that of the reply, which is alike for a checkout and a renewal.
func (x *exchange) loanCode() string {
	if x.code == renew {
		return "30"
	}
	return "12"
}

// loanReply releases the security tag, unless the request was a renewal, for which the copy need not be at hand.
func (x *exchange) loanReply(loan circulation.Loan, renewal bool) *reply {
	return x.reply(x.loanCode(), "1", yesNo(renewal), magnetic(loan.ItemType), yesNo(x.code == checkout)).
		with("AO", x.institution()).with("AA", x.card()).with("AB", cmp.Or(x.barcode(), loan.Barcode)).with("AJ", loan.Title).
		with("AH", x.stamp(loan.Due)).with("CK", mediaType(loan.ItemType))
}

func (x *exchange) refuseLoan(err error) *reply {
	return x.reply(x.loanCode(), "0NUN").
		with("AO", x.institution()).with("AA", x.card()).with("AB", x.barcode()).with("AJ", x.copy.Title.Name).
		with("AH", "").with("AF", screen(err))
}
