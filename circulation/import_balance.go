package circulation

import (
	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

const openingBalanceNote = "Opening balance"

// openBalance charges what a member owed elsewhere. A ledger that has entries gets nothing, so no import can double a debt.
func (u *unit) openBalance(m members.Member, owed money.Amount, outcome *ImportedRow) error {
	a := &account{Member: m}
	book, err := u.book(a)
	if err != nil {
		return err
	}
	first := only(book.Entries())
	switch {
	case book.Balance().Equal(owed) || first.Note == openingBalanceNote && first.Amount.Equal(owed):
	case owed.Sign() < 0:
		outcome.warn(fault.Invalid("balance", "The credit of %s was not posted: a ledger opens only with a debt.", owed.Abs()).Then("Pay it back, or waive that much of later fines."))
	case first.ID != 0:
		outcome.warn(fault.Invalid("balance", "The balance of %s was not posted: this member's ledger has begun, and stands at %s.", owed, book.Balance()).
			Then("If more is owed, add a charge."))
	default:
		_, err = u.post(a, Charged, func(book *ledger.Book) (billing.Entry, error) {
			return book.Charge(u.ctx, ledger.Posting{Amount: owed, Kind: billing.Other, Note: openingBalanceNote})
		})
		if outcome.Charged = true; outcome.Outcome == RowUnchanged {
			outcome.Outcome = RowUpdated
		}
	}
	if err != nil {
		// The member is written by now, so this cannot count as the refusal of a row.
		return fault.New(fault.Internal, "An opening balance could not be posted.").Then("Import the file again.").Because(err)
	}
	return nil
}
