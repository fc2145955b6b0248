package circulation

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// ErrCardReplaced is the cause of a [fault.MemberNotFound] for a card that a replacement or a merge has retired.
var ErrCardReplaced = errors.New("the card was replaced")

// account is a member with their unreturned loans, locked when the unit writes.
type account struct {
	members.Member
	loans []*LoanRecord
	// balance is the ledger's as it was read with the loans.
	balance money.Amount
	book    *ledger.Book
}

// meet reads, without a lock, those of the members that the unit has not seen.
func (u *unit) meet(ids []int64) error {
	ids = slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return id == 0 || u.people[id].ID != 0 })
	found, err := u.tx.Members().Members(u.ctx, ids, nil)
	for _, m := range found {
		u.people[m.ID] = m
	}
	return err
}

func (u *unit) lockMembers(ids []int64, cards []string) (found []members.Member, err error) {
	if u.writing {
		found, err = u.tx.Members().LockMembers(u.ctx, ids, cards)
	} else {
		found, err = u.tx.Members().Members(u.ctx, ids, cards)
	}
	for _, m := range found {
		u.people[m.ID] = m
	}
	return found, err
}

// anyMember returns the member with a card, removed or not. To a member, every other card looks the same.
func (u *unit) anyMember(card string) (members.Member, error) {
	card = scanned(card)
	if card == "" {
		return members.Member{}, fault.Invalid("card", "The card number is missing.").Then("Scan or type the member's card.")
	}
	found, err := u.lockMembers(nil, []string{card})
	m := only(found)
	switch {
	case err != nil:
		return m, err
	case !u.owns(m.ID):
		return m, notYours()
	case m.ID != 0:
		return m, nil
	}
	retired, err := u.tx.Members().UsedCards(u.ctx, []string{card})
	if err != nil {
		return m, err
	}
	if len(retired) > 0 {
		return m, fault.New(fault.MemberNotFound, "The card %s has been replaced.", card).Then("Use the member's new card, or find them by name.").On("card").Because(ErrCardReplaced)
	}
	return m, fault.New(fault.MemberNotFound, "No member has the card %s.", card).Then("Check the number, or find the member by name.").On("card")
}

func (u *unit) member(card string) (members.Member, error) {
	m, err := u.anyMember(card)
	if err == nil && !m.RemovedAt.IsZero() {
		err = removed(m)
	}
	return m, err
}

func (u *unit) account(card string) (*account, error) {
	m, err := u.member(card)
	if err != nil {
		return nil, err
	}
	return u.accountOf(m)
}

// accountByID is for a member found through another row, who may have been merged or erased before the lock.
func (u *unit) accountByID(id int64) (*account, error) {
	found, err := u.lockMembers([]int64{id}, nil)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, changedMeanwhile()
	}
	return u.accountOf(found[0])
}

func (u *unit) accountOf(m members.Member) (*account, error) {
	records, balance, err := u.tx.Account(u.ctx, m.ID)
	return &account{Member: m, loans: pointers(records), balance: balance}, err
}

func pointers[T any](values []T) []*T {
	all := make([]*T, len(values))
	for i := range values {
		all[i] = &values[i]
	}
	return all
}

func (a *account) inState(state LoanState) []*LoanRecord {
	return slices.DeleteFunc(slices.Clone(a.loans), func(r *LoanRecord) bool { return r.State != state })
}

// borrowed returns the member's open loan of a title, or nil.
func (a *account) borrowed(titleID int64) *LoanRecord {
	return only(slices.DeleteFunc(a.inState(LoanOpen), func(r *LoanRecord) bool { return r.TitleID != titleID }))
}

func (u *unit) book(a *account) (_ *ledger.Book, err error) {
	if a.book == nil {
		a.book, err = ledger.Open(u.ctx, u.tx.Billing(), a.ID, u.policy.Currency(), u.now())
	}
	return a.book, err
}

// post makes one ledger entry, and records it.
func (u *unit) post(a *account, action EventType, posting func(*ledger.Book) (billing.Entry, error)) (billing.Entry, error) {
	if err := u.pinPolicy(); err != nil {
		return billing.Entry{}, err
	}
	book, err := u.book(a)
	if err != nil {
		return billing.Entry{}, err
	}
	entry, err := posting(book)
	u.posted = true
	detail := strings.TrimSpace(fmt.Sprintf("%s %s%s", entry.Amount.Abs(), entry.Kind, entry.Method))
	u.record(action, audit.Entry{MemberID: a.ID, LoanID: entry.LoanID, EntryID: entry.ID, Detail: detail})
	return entry, err
}

// owes is the ledger's balance plus the running fines that count, as of a time. It is negative for a credit.
func (u *unit) owes(a *account, at time.Time) (owed money.Amount, err error) {
	if owed = a.balance; a.book != nil || u.posted {
		book, err := u.book(a)
		if err != nil {
			return owed, err
		}
		owed = book.Balance()
	}
	for _, r := range a.inState(LoanOpen) {
		accrued, err := u.accrued(*r, at)
		if err != nil {
			return owed, err
		}
		owed = owed.Add(accrued)
	}
	return u.policy.Currency().Round(owed), nil
}

// accrued is the part of an open loan's fine that is owed but not yet in the ledger.
func (u *unit) accrued(r LoanRecord, at time.Time) (money.Amount, error) {
	nothing := u.policy.Currency().Zero()
	if !r.terms().FinesAccrue {
		return nothing, nil
	}
	fine, err := u.runningFine(r, at)
	return money.Max(nothing, fine.Amount.Sub(r.FineCharged)), err
}
