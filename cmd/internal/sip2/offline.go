package sip2

import (
	"cmp"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// recordOfflineLoan stores what a machine has already lent or renewed, whatever now stands in the way.
func (x *exchange) recordOfflineLoan() (*reply, error) {
	request := circulation.RecordLoanRequest{Card: x.member.Card, Barcode: x.copy.Barcode, Branch: x.branch(), LentAt: x.sentTime("date"), Replace: true}
	request.DueOn, request.DueAt = x.offlineDue()
	loan, err := x.library.RecordLoan(x.asLibrarian(x.once("offline loan")), request)
	own := x.ownLoan()
	switch {
	case own == nil || !errors.Is(err, fault.AlreadyBorrowed):
		return x.loanReply(loan, false), err
	case x.offlineTime().Sub(own.LentAt) < doubleScan:
		// The request got through before the line failed, or the desk has lent the copy since.
		return x.loanReply(*own, false), nil
	}
	return x.recordOfflineRenewal(*own)
}

func (x *exchange) recordOfflineRenewal(loan circulation.Loan) (*reply, error) {
	request := circulation.RenewRequest{Barcode: loan.Barcode, Override: true, Reason: "renewed at a machine that was offline"}
	if x.sentTime("due").After(x.now) {
		request.DueOn, request.DueAt = x.offlineDue()
	}
	renewed, err := x.library.Renew(x.asLibrarian(x.once("offline renewal")), request)
	if errors.Is(err, fault.RenewalNotLater) || errors.Is(err, fault.KeyReused) {
		return x.loanReply(loan, true), nil
	}
	return x.loanReply(renewed, true), err
}

func (x *exchange) offlineTime() time.Time { return cmp.Or(x.sentTime("date"), x.now) }

// offlineDue is the date that the machine gave the member. A loan of a day or more runs to the end of its last day.
// Some machines fill the field with the time of the loan, which leaves the date to the policy.
func (x *exchange) offlineDue() (day calendar.Date, instant time.Time) {
	due := x.sentTime("due")
	switch length := due.Sub(x.offlineTime()); {
	case length < doubleScan:
		return day, instant
	case length < 24*time.Hour:
		return day, due
	}
	return calendar.DateOf(due.In(x.zone)), instant
}

// returnedAt is when the copy came back, or zero for now. A machine that is online may have a wrong clock
// or zone, so only the gap between its two dates is believed.
func (x *exchange) returnedAt() time.Time {
	sent, returned := x.sentTime("date"), x.sentTime("returned")
	switch {
	case x.offline():
		returned = cmp.Or(returned, sent)
	case sent.IsZero() || returned.IsZero():
		return time.Time{}
	default:
		returned = x.now.Add(returned.Sub(sent))
	}
	if !returned.Before(x.now) {
		return time.Time{}
	}
	return returned
}

// lentSince reports that an offline return is older than the copy's present loan, which it must not end.
func (x *exchange) lentSince(returned time.Time) bool {
	const clocksDifferBy = 5 * time.Minute
	return x.offline() && x.copy.Loan != nil && !returned.IsZero() && x.copy.Loan.LentAt.Sub(returned) > clocksDifferBy
}
