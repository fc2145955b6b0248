package circulation_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

var histories = flag.Int("histories", 4, "how many random histories to run")

var historyRules = []string{
	plain + "  max_loans: 3\n  max_owed: 8\n  lost_after: 20 days\n  lost_processing_fee: 2\ncalendar: {closed_weekdays: [sun]}\ntimezone: America/Chicago",
	plain + "  auto_renew: true\n  max_renewals: 2\n  shelf_hold: reserve\n  pickup_window: 30 hours\n  fine_cap: 4\n  grace: 2 days\nkeep_history: 10 days",
	plain + "  loan_period: 3 hours\n  fine_interval: 6 hours\n  fines_accrue: false\n  hold_when: unavailable\n  lost_after: 30 days\n  membership_period: 2 months",
	plain + "  loan_period: 5 days\n  pay_accruing_fines: false\n  suspend_days_per_late_day: 1\n  max_suspend_days: 3\ncalendar: {closed_dates: [2027-01-20, 2027-02-11, 2027-03-05]}",
}

// TestRandomHistories does the same random things on both databases. They must give the same
// answer to each, every invariant must hold throughout, and the ledger must account for every cent taken.
func TestRandomHistories(t *testing.T) {
	for seed := range uint64(*histories) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			rules := historyRules[seed%uint64(len(historyRules))]
			both := []*history{newHistory(t, testdb.SQLite(t), rules, seed), newHistory(t, testdb.Postgres(t), rules, seed)}
			const steps = 400
			for step := range steps {
				both[1].closeGaps()
				lite, pg := both[0].step(), both[1].step()
				if lite != pg || strings.Contains(lite, "BROKEN") {
					t.Fatalf("step %d\nSQLite:   %s\nPostgres: %s", step, lite, pg)
				}
				for i := 0; i < len(both) && step%40 == 39 && !t.Failed(); i++ {
					both[i].checkBooks(step)
				}
			}
			if both[0].done < steps/3 {
				t.Errorf("only %d of %d steps were allowed", both[0].done, steps)
			}
		})
	}
}

type history struct {
	*desk
	random *rand.Rand
	done   int
	// till is what the desk was handed, less what it handed back.
	till money.Amount
}

func newHistory(t *testing.T, location, rules string, seed uint64) *history {
	h := &history{desk: newDesk(t, location, rules), random: rand.New(rand.NewPCG(seed, 1))}
	h.addMember("dee")
	must(h.AddCopies(h.ctx, circulation.AddCopiesRequest{TitleID: walden, Copies: []catalog.CopyDetails{{Barcode: "w2", Branch: "east", Price: new(amount("6"))}}}))
	return h
}

// closeGaps takes back the ids that Postgres, unlike SQLite, spends on a change that is then refused.
func (h *history) closeGaps() {
	must(h.store.DB().Exec(`SELECT setval('carrel_entries_id_seq', (SELECT coalesce(max(id), 0) + 1 FROM carrel_entries), false),
		setval('carrel_audit_id_seq', (SELECT max(id) FROM carrel_audit))`))
}

func pick[T any](h *history, choices ...T) T { return choices[h.random.IntN(len(choices))] }

func answer[T any](result T, err error) string {
	if err == nil {
		return fmt.Sprintf("%T %s", result, must(json.Marshal(result)))
	}
	if slices.Contains([]fault.Code{fault.Internal, fault.Conflict, fault.Damaged}, fault.From(err).Code) {
		return fmt.Sprintf("BROKEN %T %v", result, err)
	}
	return fmt.Sprintf("refused %T %v", result, err)
}

func (h *history) cash(receipt circulation.Receipt, err error) string {
	if receipt.Method != "" {
		h.till = h.till.Sub(receipt.Amount)
	}
	return answer(receipt, err)
}

func (h *history) step() string {
	h.clock.Add(pick(h, 0, 0, time.Minute, 5*time.Hour, 26*time.Hour, 90*time.Hour))
	ctx, cards := h.ctx, []string{"ann", "bob", "cy", "dee"}
	card, barcode, title := pick(h, cards...), pick(h, "e1", "e2", "w1", "w2"), pick[int64](h, emma, walden)
	branch, sum, override := pick(h, "", "", "main", "east"), amount(pick(h, "0.10", "0.25", "1", "3.50")), h.random.IntN(3) == 0
	today := calendar.DateOf(h.Now())
	var hold, entry int64
	if holds := must(h.Holds(ctx, circulation.HoldsRequest{})).Items; len(holds) > 0 {
		hold = pick(h, holds...).ID
	}
	if entries := must(h.Ledger(ctx, circulation.LedgerRequest{Limit: 8})).Items; len(entries) > 0 {
		entry = pick(h, entries...).ID
	}
	lend := func() string {
		return answer(h.CheckOut(ctx, circulation.CheckOutRequest{Card: card, Barcode: barcode, Branch: branch, Override: override, Reason: "random"}))
	}
	takeBack := func() string {
		return answer(h.CheckIn(ctx, circulation.CheckInRequest{Barcode: barcode, Branch: branch}))
	}
	place := func() string {
		return answer(h.PlaceHold(ctx, circulation.PlaceHoldRequest{Card: card, TitleID: title, Barcode: pick(h, "", "", barcode), PickupBranch: branch}))
	}
	catchUp := func() string { return answer(h.CatchUp(ctx)) }
	said := pick(h, lend, lend, lend, lend, lend, lend, takeBack, takeBack, takeBack, place, place, place, catchUp, catchUp,
		func() string {
			return answer(h.CheckOut(ctx, circulation.CheckOutRequest{Card: card, TitleID: title, Barcode: pick(h, "", barcode)}))
		},
		func() string {
			return answer(h.CheckIn(ctx, circulation.CheckInRequest{Barcode: barcode, ReturnedOn: today.AddDays(-h.random.IntN(9)), Damage: pick(h, money.Amount{}, sum)}))
		},
		func() string {
			return answer(h.Renew(ctx, circulation.RenewRequest{Barcode: barcode, Override: override, Reason: "random"}))
		},
		func() string { return answer(h.Recall(ctx, circulation.RecallRequest{Barcode: barcode})) },
		func() string {
			return answer(h.SetDue(ctx, circulation.SetDueRequest{Barcode: barcode, DueOn: today.AddDays(2)}))
		},
		func() string { return answer(h.DeclareLost(ctx, circulation.DeclareLostRequest{Barcode: barcode})) },
		func() string { return answer(h.ClaimReturned(ctx, circulation.ClaimReturnedRequest{Barcode: barcode})) },
		func() string {
			return answer(h.RecordLoan(ctx, circulation.RecordLoanRequest{Card: card, Barcode: barcode, Replace: true}))
		},
		func() string { return answer(h.CancelHold(ctx, circulation.CancelHoldRequest{HoldID: hold})) },
		func() string {
			return answer(h.SuspendHold(ctx, circulation.SuspendHoldRequest{HoldID: hold, Until: today.AddDays(4)}))
		},
		func() string {
			status := pick(h, catalog.Available, catalog.Available, catalog.Available, catalog.Missing, catalog.Reference, catalog.Withdrawn)
			return answer(h.Mark(ctx, circulation.MarkRequest{Barcodes: []string{barcode}, Status: status}))
		},
		func() string {
			return answer(h.DeleteTitle(ctx, circulation.DeleteTitleRequest{TitleID: title})) + answer(h.RestoreTitle(ctx, circulation.RestoreTitleRequest{TitleID: title}))
		},
		func() string { return h.cash(h.Pay(ctx, circulation.PayRequest{Card: card, Amount: sum})) },
		func() string {
			return h.cash(h.Pay(ctx, circulation.PayRequest{Card: card, Amount: h.profile(card).Owes}))
		},
		func() string { return h.cash(h.Waive(ctx, circulation.WaiveRequest{Card: card, Amount: sum})) },
		func() string { return h.cash(h.Refund(ctx, circulation.RefundRequest{Card: card, Amount: sum})) },
		func() string {
			return h.cash(h.Reverse(ctx, circulation.ReverseRequest{EntryID: entry, Amount: pick(h, money.Amount{}, sum)}))
		},
		func() string { return answer(h.PostFines(ctx)) },
		func() string { return answer(h.apply(pick(h, historyRules...))) },
		func() string { return answer(h.RenewMembership(ctx, circulation.RenewMembershipRequest{Card: card})) },
		func() string {
			return answer(h.ExportMember(ctx, circulation.MemberRequest{Card: card})) + answer(h.PullList(ctx, circulation.PullListRequest{}))
		},
		func() string {
			return answer(h.Simulate(ctx, circulation.SimulateRequest{Draft: circulation.Draft{Text: pick(h, historyRules...)}}))
		},
		func() string {
			return answer(h.EraseMember(ctx, circulation.EraseMemberRequest{Card: card})) + h.rejoin(card)
		},
		func() string {
			twin := h.addMember(fmt.Sprint("twin", h.random.Int64())).Card
			return answer(h.lend(twin, barcode)) + answer(h.PlaceHold(ctx, circulation.PlaceHoldRequest{Card: twin, TitleID: title})) +
				answer(h.MergeMembers(ctx, circulation.MergeMembersRequest{Card: card, Duplicate: twin}))
		},
	)()
	if !strings.HasPrefix(said, "refused") {
		h.done++
	}
	return said
}

func (h *history) rejoin(card string) string {
	return answer(h.AddMember(h.ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: card}}))
}

func (h *history) checkBooks(step int) {
	h.want(fmt.Sprint("problems by step ", step), must(h.Verify(h.ctx)).Problems, "[]")
	var taken money.Amount
	for _, day := range must(h.Takings(h.ctx, circulation.PeriodRequest{From: date("01-01")})).Items {
		taken = taken.Add(day.Total)
	}
	h.want("the takings less the till", taken.Sub(h.till).Sign(), 0)
	for _, balance := range must(h.Balances(h.ctx, circulation.BalancesRequest{})).Items {
		h.want("the report of "+balance.Card, balance.Owes, h.profile(balance.Card).Owes)
	}
}
