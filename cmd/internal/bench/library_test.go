package bench

import (
	"cmp"
	"context"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// library is a generated one: a copy for each title, a member for ten titles, and two past loans for each title.
// One copy in fifty is on loan, a fifth of those overdue, and member 1 has 5,000 past loans.
// One past loan in twenty brought a charge, and nine in ten of those are paid.
type library struct {
	*circulation.Library
	*writer
	store  *storage.Store
	carrel binarytest.Carrel
	titles int
}

const (
	rules       = "extends: public\ntimezone: UTC\ndefaults: {max_owed: none}"
	batch       = 5000
	onLoanEvery = 50
	fiveYears   = 5 * 365 * calendar.Day
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (l *library) members() int { return l.titles / 10 }

// openLibrary generates the library, unless the database has it from an earlier run.
func openLibrary(b *testing.B, carrel binarytest.Carrel, location string, titles int) *library {
	l := &library{writer: newWriter(), store: testdb.Open(b, location), carrel: carrel.On(b, location), titles: titles}
	l.Library = must(circulation.New(b.Context(), l.store, circulation.Options{Policy: must(policy.Parse("rules", []byte(rules)))}))
	if must(l.Dashboard(b.Context())).Titles > 0 {
		return l
	}
	l.fill(b, l.members(), l.addMembers)
	l.fill(b, titles, l.addTitles)
	l.fill(b, 2*titles+titles/onLoanEvery, l.addLoans)
	l.fill(b, titles/10, l.addCharges)
	must(l.CatchUp(b.Context()))
	// Postgres would do this by itself within a few minutes.
	if postgres.IsURL(location) {
		must(l.store.DB().Exec("VACUUM ANALYZE"))
	}
	return l
}

// fill calls add for each batch of the numbers from 1 to n.
func (l *library) fill(b *testing.B, n int, add func(ctx context.Context, tx circulation.Tx, first, last int) error) {
	for first := 1; first <= n; first += batch {
		must(0, l.store.Update(b.Context(), func(ctx context.Context, tx circulation.Tx) error { return add(ctx, tx, first, min(first+batch-1, n)) }))
	}
}

func (l *library) addMembers(ctx context.Context, tx circulation.Tx, first, last int) error {
	var people []*members.Member
	for n := first; n <= last; n++ {
		m := &members.Member{Card: card(n), Role: role.Member, Details: members.Details{Class: "adult", Joined: calendar.DateOf(l.Now())}}
		m.FirstName, m.LastName = l.person()
		people = append(people, m)
	}
	return tx.Members().InsertMembers(ctx, people)
}

func (l *library) addTitles(ctx context.Context, tx circulation.Tx, first, last int) error {
	var titles []*catalog.Title
	var copies []*catalog.Copy
	var entries []catalog.IndexEntry
	for n := first; n <= last; n++ {
		t := catalog.Title{ID: int64(n), TitleDetails: l.title(n), AddedAt: l.Now()}
		c := catalog.Copy{TitleID: t.ID, Status: catalog.Available, StatusSince: l.Now(), At: "main"}
		c.CopyDetails = catalog.CopyDetails{Barcode: barcode(n), ItemType: "book", Branch: "main", CallNumber: t.CallNumber, Acquired: calendar.DateOf(l.Now()).AddDays(-n % 4000)}
		if n%onLoanEvery == 0 {
			c.Status = catalog.OnLoan
		}
		titles, copies, entries = append(titles, &t), append(copies, &c), append(entries, catalog.Index(t, []catalog.Copy{c}))
	}
	return cmp.Or(tx.Catalog().InsertTitles(ctx, titles), tx.Catalog().InsertCopies(ctx, copies), tx.Catalog().PutIndex(ctx, entries))
}

// addLoans spreads the past loans over five years, each with an audit entry.
func (l *library) addLoans(ctx context.Context, tx circulation.Tx, first, last int) error {
	current := must(policy.Parse("rules", []byte(rules)))
	terms, past := must(current.Resolve(policy.Case{Class: "adult"}, nil)), 2*l.titles
	var loans []*circulation.LoanRecord
	var entries []audit.Entry
	for n := first; n <= last; n++ {
		r := &circulation.LoanRecord{MemberID: int64(2 + l.random.IntN(l.members()-1)), Class: "adult", ItemType: "book", Branch: "main"}
		if n > past {
			r.State, r.CopyID, r.LentAt = circulation.LoanOpen, int64((n-past)*onLoanEvery), l.Now().Add(-time.Duration(n%19)*calendar.Day)
		} else {
			r.State, r.CopyID = circulation.LoanReturned, int64(1+l.random.IntN(l.titles))
			r.LentAt = l.Now().Add(-10*calendar.Day - fiveYears/time.Duration(past)*time.Duration(past-n))
			r.EndedAt, r.ReturnedAt, r.PricedUnder = r.LentAt.Add(9*calendar.Day), r.LentAt.Add(9*calendar.Day), 1
			if n%max(1, past/5000) == 0 {
				r.MemberID = 1
			}
		}
		r.TitleID = r.CopyID
		r.Stretches = []policy.Stretch{{From: r.LentAt, Cause: policy.Lent, Terms: terms, Due: terms.FirstDue(policy.DueFacts{Now: r.LentAt.UTC(), Calendar: current.Calendar("main")})}}
		loans = append(loans, r)
		entries = append(entries, audit.Entry{At: r.LentAt, Actor: "desk", Action: string(circulation.CheckedOut), MemberID: r.MemberID, TitleID: r.TitleID, CopyID: r.CopyID, LoanID: int64(n)})
	}
	return cmp.Or(tx.InsertLoans(ctx, loans), tx.AppendAudit(ctx, entries))
}

func (l *library) addCharges(ctx context.Context, tx circulation.Tx, first, last int) error {
	var allocations []billing.Allocation
	for n := first; n <= last; n++ {
		charge := billing.Entry{
			At: l.Now().Add(-fiveYears / time.Duration(l.titles/10) * time.Duration(l.titles/10-n)), MemberID: int64(2 + l.random.IntN(l.members()-1)),
			Type: billing.Charge, Kind: billing.Other, Amount: money.FromMinor(int64(25+25*l.random.IntN(20)), 2), Currency: "USD",
		}
		must(0, tx.Billing().AppendEntry(ctx, &charge))
		if n%10 != 0 {
			payment := billing.Entry{At: charge.At, MemberID: charge.MemberID, Type: billing.Payment, Method: billing.Cash, Amount: charge.Amount.Neg(), Currency: "USD"}
			payment.Receipt = must(tx.Billing().TakeReceiptNumber(ctx))
			must(0, tx.Billing().AppendEntry(ctx, &payment))
			allocations = append(allocations, billing.Allocation{Credit: payment.ID, Debit: charge.ID, Amount: charge.Amount})
		}
	}
	return tx.Billing().AppendAllocations(ctx, allocations)
}

// shelved returns a random member, and a random copy that no other of n desks will choose and that is not on loan.
func (l *library) shelved(choose func(int) int, desk, n int) (cardNumber, copyBarcode string) {
	for {
		if number := choose(l.titles/n)*n + desk; number%onLoanEvery != 0 {
			return card(2 + choose(l.members()-1)), barcode(number)
		}
	}
}
