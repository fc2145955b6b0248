package notices

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

func TestDueSoonAndOverdue(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.lend("ana", "Emma", "Kim")
		d.after(gather, "You have borrowed Emma and 1 more")
		d.after(11*day + 21*time.Hour)
		d.after(time.Hour, "Due Mon 18 Jan 2027: Emma and 1 more")
		d.after(time.Hour)
		d.after(2 * day)
		d.takeBack("Kim")
		d.after(day, "Overdue: Emma")
		d.after(5 * day)
		letter := d.after(day, "Overdue: Emma")[0]
		loan := must(d.sdk().Loans(t.Context(), circulation.LoansRequest{Card: "ana"})).Items[0]
		if wantWords(t, letter.Body, "Fine so far: 3.50 USD"); loan.Fine.String() != "3.50" {
			t.Errorf("the desk shows %s", loan.Fine)
		}
	})
}

func TestMissedDaysAreMadeUpWithOneMessage(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.record("ana", "Emma", 3)
		d.record("ana", "Kim", 12)
		d.after(15*day, "Overdue: Emma and 1 more")
		d.after(day)
	})
}

func TestRoundsKeepTheLibrarysHour(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		must(d.sdk().ApplyPolicy(t.Context(), circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: "extends: university\ntimezone: Asia/Kathmandu\n"}}))
		d.record("ana", "Emma", 0)
		// 08:00 there is 02:15 UTC.
		d.after(16*time.Hour + 14*time.Minute)
		d.after(time.Minute, "Overdue: Emma")
	})
}

func TestAnHourlyLoanIsToldOfAsItFallsDue(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.shelve("Emma")
		must(d.sdk().CheckOut(t.Context(), circulation.CheckOutRequest{Card: "ana", Barcode: "Emma", DueAt: d.Clock.Now().Add(2 * time.Hour)}))
		d.after(2*time.Hour, "You have borrowed Emma")
		wantWords(t, d.after(time.Minute, "Overdue: Emma")[0].Body, "Due: Mon 4 Jan 2027, 12:00")
		d.restart(Email)
		d.after(time.Minute)
	})
}

func TestAWrongClockDoesNotStopTheRounds(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.after(400 * day)
		d.after(-400 * day)
		d.record("ana", "Emma", 0)
		d.after(day, "Overdue: Emma")
	})
}

func TestAReturnDuringARoundHidesNoOtherLoan(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		const loans = circulation.MaxLimit + 10
		for i := range loans {
			d.record("ana", "Volume"+strconv.Itoa(i), -i)
		}
		var seen []string
		d.check(d.eachLoanBack(t.Context(), circulation.LoansRequest{}, time.Time{}, func(loan circulation.Loan) error {
			if seen = append(seen, loan.Title); len(seen) <= 5 {
				d.takeBack(loan.Title)
			}
			return nil
		}))
		if distinct := slices.Compact(slices.Sorted(slices.Values(seen))); len(seen) != loans || len(distinct) != loans {
			t.Errorf("%d visits to %d loans of %d", len(seen), len(distinct), loans)
		}
	})
}

func TestRemind(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "")
		d.member("cy", "cy@example.org")
		d.record("ana", "Emma", -20)
		d.record("ana", "Kim", 7)
		d.record("ana", "Ulysses", 8)
		d.record("ben", "Walden", 1)
		d.record("cy", "Ivanhoe", 1)
		for _, request := range []RemindRequest{{}, {Cards: []string{""}}, {Cards: []string{"ana", "nobody"}}, {All: true, Cards: []string{"ana"}}} {
			if _, err := d.Remind(t.Context(), request); err == nil {
				t.Errorf("%+v was taken", request)
			}
		}
		if got := must(d.Remind(t.Context(), RemindRequest{Cards: []string{"ana", "ana"}})); got != (Reminded{Members: 1, Loans: 2}) {
			t.Errorf("got %+v", got)
		}
		d.after(0, "A reminder about Emma and 1 more")
		if got := must(d.Remind(t.Context(), RemindRequest{All: true})); got != (Reminded{Members: 2, Loans: 2, AccountOnly: 1, Already: 1}) {
			t.Errorf("got %+v", got)
		}
		must(d.sdk().Renew(t.Context(), circulation.RenewRequest{Barcode: "Ivanhoe"}))
		d.after(0)
		wantWords(t, must(d.Messages(t.Context(), MessagesRequest{Card: "ben"})).Items[0].Body, "Walden", "Tue 5 Jan 2027")
	})
}

func TestALoanThatRenewsItselfIsNeverCalledOverdue(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		must(d.sdk().ApplyPolicy(t.Context(), circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: "extends: university\ntimezone: UTC\ndefaults: {auto_renew: true}\n"}}))
		d.lend("ana", "Emma")
		d.after(gather, "You have borrowed Emma")
		d.after(16 * day)
		d.after(gather, "Renewed: Emma")
	})
}
