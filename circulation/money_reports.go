package circulation

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// Takings is the money that changed hands on one day, net of refunds and reversals.
type Takings struct {
	Day    calendar.Date `json:"day"`
	Cash   money.Amount  `json:"cash"`
	Card   money.Amount  `json:"card"`
	Online money.Amount  `json:"online"`
	Total  money.Amount  `json:"total"`
	// Refunded is how much was paid out or taken back. The other figures are after it.
	Refunded money.Amount `json:"refunded"`
	Payments int          `json:"payments"`
}

// Takings lists, in one page, each day of a period on which money changed hands. For a librarian.
func (l *Library) Takings(ctx context.Context, request PeriodRequest) (List[Takings], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request PeriodRequest) (List[Takings], error) {
		bounds, err := u.days(request)
		if err != nil {
			return List[Takings]{}, err
		}
		entries, _, err := u.tx.Billing().FindEntries(u.ctx, billing.Filter{MoneyMoved: true, From: bounds[0], Before: bounds[len(bounds)-1]})
		slices.SortStableFunc(entries, func(a, b billing.Entry) int { return a.At.Compare(b.At) })
		var days []Takings
		for _, entry := range entries {
			if day, zero := calendar.DateOf(u.local(entry.At)), u.policy.Currency().Zero(); len(days) == 0 || days[len(days)-1].Day != day {
				days = append(days, Takings{day, zero, zero, zero, zero, zero, 0})
			}
			days[len(days)-1].add(entry)
		}
		return whole(days), err
	})
}

func (t *Takings) add(entry billing.Entry) {
	byMethod := &t.Cash
	switch entry.Method {
	case billing.Card:
		byMethod = &t.Card
	case billing.Online:
		byMethod = &t.Online
	}
	*byMethod, t.Total = byMethod.Sub(entry.Amount), t.Total.Sub(entry.Amount)
	t.Payments += oneIf(entry.Type == billing.Payment)
	if entry.Amount.Sign() > 0 {
		t.Refunded = t.Refunded.Add(entry.Amount)
	}
}

// BalancesRequest selects members who have had a charge or have a fine running.
type BalancesRequest struct {
	// Open keeps those who owe, or are in credit, and Settled the rest.
	Open    bool   `json:"open,omitempty"`
	Settled bool   `json:"settled,omitempty"`
	Limit   int    `json:"limit,omitempty"`
	Cursor  string `json:"cursor,omitempty"`
}

// Balance totals one member's fines and charges, each figure net of reversals.
type Balance struct {
	Borrower
	Charged money.Amount `json:"charged"`
	// Running is owed on open loans, but not yet in the ledger.
	Running money.Amount `json:"running"`
	Paid    money.Amount `json:"paid"`
	Waived  money.Amount `json:"waived"`
	Owes    money.Amount `json:"owes"`
}

// Balances lists what members owe and have paid, the largest debt first. For a librarian.
func (l *Library) Balances(ctx context.Context, request BalancesRequest) (List[Balance], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request BalancesRequest) (list List[Balance], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		running, err := u.runningByMember()
		if err != nil {
			return list, err
		}
		all, err := u.tx.Billing().Balances(u.ctx, !request.Open)
		if err != nil {
			return list, err
		}
		all = slices.DeleteFunc(withRunning(all, running), func(b billing.Balance) bool {
			return request.Open && b.Amount.IsZero() || request.Settled && !b.Amount.IsZero()
		})
		slices.SortFunc(all, func(a, b billing.Balance) int {
			return cmp.Or(b.Amount.Cmp(a.Amount), cmp.Compare(a.MemberID, b.MemberID))
		})
		shown, err := u.describeBalances(cut(all, p), running)
		return listOf(shown, len(all), p), err
	})
}

func (u *unit) runningByMember() (map[int64]money.Amount, error) {
	running := map[int64]money.Amount{}
	return running, u.eachLoan(LoanFilter{States: openLoans, DueBefore: u.now()}, func(r LoanRecord) error {
		accrued, err := u.accrued(r, u.now())
		if accrued.Sign() > 0 {
			running[r.MemberID] = running[r.MemberID].Add(accrued)
		}
		return err
	})
}

// withRunning adds running fines to the ledger's balances, and lists the members who have only those.
func withRunning(balances []billing.Balance, running map[int64]money.Amount) []billing.Balance {
	unlisted := maps.Clone(running)
	for i, b := range balances {
		balances[i].Amount = b.Amount.Add(running[b.MemberID])
		delete(unlisted, b.MemberID)
	}
	for id, amount := range unlisted {
		balances = append(balances, billing.Balance{MemberID: id, Amount: amount})
	}
	return balances
}

func (u *unit) describeBalances(owed []billing.Balance, running map[int64]money.Amount) (described []Balance, err error) {
	ids := pluck(owed, func(b billing.Balance) int64 { return b.MemberID })
	totals, err := u.tx.Billing().Totals(u.ctx, ids)
	if err == nil {
		err = u.meet(ids)
	}
	ledger, round := byID(totals, func(t billing.Total) int64 { return t.MemberID }), u.policy.Currency().Round
	for _, b := range owed {
		t := ledger[b.MemberID]
		described = append(described, Balance{borrower(u.people[b.MemberID]), round(t.Charged), round(running[b.MemberID]), round(t.Paid), round(t.Waived), round(b.Amount)})
	}
	return described, err
}
