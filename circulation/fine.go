package circulation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// price gives a loan's fine as of a time, by the calendars of a policy history.
func (u *unit) price(r LoanRecord, history policy.History, until time.Time, label string) (policy.Fine, error) {
	return policy.PriceFine(policy.FineFacts{
		Stretches: r.Stretches, Until: u.local(until), UntilLabel: label,
		Price: r.Price, Currency: u.policy.Currency(), Rules: u.options.FineRules,
		Closed: func(day calendar.Date) bool { return history.Closed(r.Branch, day) },
	})
}

// runningFine stops at the moment of loss, whether or not scheduled work has noticed it.
func (u *unit) runningFine(r LoanRecord, at time.Time) (policy.Fine, error) {
	if lost := u.lostAt(r); !lost.IsZero() && !at.Before(lost) {
		return u.price(r, u.history, lost, "lost")
	}
	return u.price(r, u.history, at, "today")
}

func (u *unit) lostAt(r LoanRecord) time.Time { return r.terms().LostAt(r.Due(), u.policy.Zone()) }

// fineSoFar is the figure that every screen, report and notice shows. An ended loan's is what was charged.
func (u *unit) fineSoFar(r LoanRecord) (policy.Fine, error) {
	if r.State == LoanOpen {
		return u.runningFine(r, u.now())
	}
	label := "back"
	switch {
	case r.State == LoanLost:
		label = "lost"
	case !r.EndedAt.Equal(r.ReturnedAt):
		label = "counted to"
	}
	fine, err := u.price(r, u.history[:min(max(r.PricedUnder, 1), len(u.history))], r.EndedAt, label)
	if err != nil || !fine.Amount.Equal(r.FineCharged) {
		fine.Why = []string{fmt.Sprintf("charged %s under rules that this program cannot repeat", r.FineCharged)}
	}
	fine.Amount = u.policy.Currency().Round(r.FineCharged)
	return fine, nil
}

// postFine makes the ledger hold exactly fine for a loan: it charges what is
// missing or reverses what is too much. The caller saves the loan.
func (u *unit) postFine(a *account, r *LoanRecord, fine policy.Fine) error {
	change := fine.Amount.Sub(r.FineCharged)
	r.FineCharged = fine.Amount
	if change.Sign() < 0 {
		return u.reverseCharges(a, r, billing.Overdue, &change, "The fine came to less than was charged")
	}
	note := []rune(strings.Join(fine.Why, "; "))
	return u.chargeLoan(a, r, billing.Overdue, change, string(note[max(0, len(note)-longestReason):]))
}

func (u *unit) chargeLoan(a *account, r *LoanRecord, kind billing.Kind, amount money.Amount, note string) error {
	if amount.IsZero() {
		return nil
	}
	_, err := u.post(a, Charged, func(book *ledger.Book) (billing.Entry, error) {
		return book.Charge(u.ctx, ledger.Posting{Amount: amount, Kind: kind, LoanID: r.ID, Note: note})
	})
	return err
}

// reverseCharges takes back a loan's charges of one kind, the latest first: as much as most says, or all if it is nil.
func (u *unit) reverseCharges(a *account, r *LoanRecord, kind billing.Kind, most *money.Amount, note string) error {
	book, err := u.book(a)
	if err != nil {
		return err
	}
	var reversed money.Amount
	for _, entry := range slices.Backward(book.Entries()) {
		if entry.Type != billing.Charge || entry.Kind != kind || entry.LoanID != r.ID {
			continue
		}
		amount := book.Unreversed(entry)
		if most != nil {
			amount = money.Min(amount, most.Abs().Sub(reversed))
		}
		if amount.IsZero() {
			continue
		}
		reversed = reversed.Add(amount)
		if _, err := u.post(a, Reversed, func(book *ledger.Book) (billing.Entry, error) { return book.Reverse(u.ctx, entry.ID, amount, note) }); err != nil {
			return err
		}
	}
	return nil
}

// postRunningFine charges what an open loan has run up, and saves the loan.
func (u *unit) postRunningFine(a *account, r *LoanRecord) error {
	fine, err := u.runningFine(*r, u.now())
	if err != nil || fine.Amount.Equal(r.FineCharged) {
		return err
	}
	if err := u.postFine(a, r, fine); err != nil {
		return err
	}
	return u.tx.UpdateLoan(u.ctx, *r)
}
