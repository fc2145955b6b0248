package ledger

import (
	"cmp"
	"context"
	"slices"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// Posting is a new entry. Each method of Book reads the fields that its type has.
type Posting struct {
	// Amount is more than zero, whichever way the money goes.
	Amount money.Amount
	Kind   billing.Kind
	LoanID int64
	// Method is Cash unless given. The other methods need a Reference.
	Method    billing.Method
	Reference string
	Note      string
	// Charges are the debits that a payment or waiver settles, in order. Nil means the oldest first.
	Charges []int64
}

// Tidy puts a posting of the given type into its stored form, and reports every field that is wrong.
func (p *Posting) Tidy(entryType billing.Type, currency money.Currency) error {
	faults := []*fault.Error{text.Line("reference", &p.Reference, 200), text.Line("note", &p.Note, 1000)}
	if amount, err := currency.Exact(p.Amount); err != nil {
		faults = append(faults, fault.From(err).On("amount"))
	} else if p.Amount = amount; amount.IsZero() {
		faults = append(faults, fault.Invalid("amount", "The amount is zero.").Then("Give more than %s.", amount))
	}
	if entryType == billing.Charge && !slices.Contains([]billing.Kind{billing.Overdue, billing.Damage, billing.Lost, billing.Processing, billing.Other}, p.Kind) {
		faults = append(faults, fault.Invalid("kind", "%q is not a kind of charge.", p.Kind).Then("Use overdue, damage, lost, processing or other."))
	}
	if entryType == billing.Payment || entryType == billing.Refund {
		switch p.Method = cmp.Or(p.Method, billing.Cash); {
		case p.Method != billing.Cash && p.Method != billing.Card && p.Method != billing.Online:
			faults = append(faults, fault.Invalid("method", "%q is not a way to pay.", p.Method).Then("Use cash, card or online."))
		case p.Method != billing.Cash && p.Reference == "":
			faults = append(faults, fault.Invalid("reference", "The reference is missing.").Then("Copy it from the card terminal's slip."))
		}
	}
	return fault.Join(faults...)
}

// Charge adds to what the member owes. Any credit goes towards it.
func (b *Book) Charge(ctx context.Context, p Posting) (billing.Entry, error) {
	if err := p.Tidy(billing.Charge, b.currency); err != nil {
		return billing.Entry{}, err
	}
	id, err := b.append(ctx, billing.Entry{Type: billing.Charge, Kind: p.Kind, Amount: p.Amount, LoanID: p.LoanID, Note: p.Note})
	if err != nil {
		return billing.Entry{}, err
	}
	return b.finish(ctx, id)
}

// Settle posts a Payment or a Waiver against open charges, and refuses more than is open.
func (b *Book) Settle(ctx context.Context, entryType billing.Type, p Posting) (billing.Entry, error) {
	if err := p.Tidy(entryType, b.currency); err != nil {
		return billing.Entry{}, err
	}
	charges, err := b.named(p.Charges)
	if err != nil {
		return billing.Entry{}, err
	}
	open := b.currency.Zero()
	for _, charge := range charges {
		open = open.Add(charge.Open)
	}
	if p.Amount.Cmp(open) > 0 {
		return billing.Entry{}, TooMuch(p.Amount, open)
	}
	entry := billing.Entry{Type: billing.Waiver, Amount: p.Amount.Neg(), Note: p.Note}
	if entryType == billing.Payment {
		entry.Type, entry.Method, entry.Reference = billing.Payment, p.Method, p.Reference
	}
	id, err := b.append(ctx, entry)
	if err != nil {
		return billing.Entry{}, err
	}
	b.spread(id, charges)
	return b.finish(ctx, id)
}

// TooMuch returns the refusal of a payment or waiver beyond what is owed.
func TooMuch(offered, owed money.Amount) *fault.Error {
	if owed.Sign() <= 0 {
		return fault.New(fault.Overpayment, "Nothing is owed.").Then("Take no payment.").On("amount")
	}
	return fault.New(fault.Overpayment, "%s is more than the %s that is owed.", offered, owed).Then("Give %s or less.", owed).On("amount")
}

func (b *Book) named(ids []int64) (charges []billing.Entry, err error) {
	if ids == nil {
		return b.Unpaid(), nil
	}
	for i, id := range ids {
		charge := b.entry(id)
		if charge == nil || charge.Amount.Sign() < 0 {
			return nil, entryNotFound(id).On("charges")
		}
		if !slices.Contains(ids[:i], id) {
			charges = append(charges, *charge)
		}
	}
	return charges, nil
}

// Refund pays back part or all of the member's credit.
func (b *Book) Refund(ctx context.Context, p Posting) (billing.Entry, error) {
	if err := p.Tidy(billing.Refund, b.currency); err != nil {
		return billing.Entry{}, err
	}
	if credit := money.Max(b.currency.Zero(), b.Balance().Neg()); p.Amount.Cmp(credit) > 0 {
		return billing.Entry{}, fault.New(fault.NoCredit, "The member's credit is %s, which is less than %s.", credit, p.Amount).
			Then("Refund no more than the credit. To give back a payment, reverse its charge first.").On("amount")
	}
	id, err := b.append(ctx, billing.Entry{Type: billing.Refund, Amount: p.Amount, Method: p.Method, Reference: p.Reference, Note: p.Note})
	if err != nil {
		return billing.Entry{}, err
	}
	return b.finish(ctx, id)
}
