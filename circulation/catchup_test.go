package circulation_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

func TestScheduledWorkGivesOneResultHoweverOftenItRuns(t *testing.T) {
	for name, step := range map[string]int{"daily": 1, "once": 120} {
		t.Run(name, func(t *testing.T) {
			each(t, plain+"  auto_renew: true\n  max_renewals: 2\n  lost_after: 10 days", func(d *desk) {
				must(d.lend("ann", "e1", "w1"))
				d.hold("bob", walden)
				for day := 0; day < 120; day += step {
					d.clock.Add(time.Duration(step) * calendar.Day)
					must(d.CatchUp(d.ctx))
				}
				d.want("loans", column(d.profile("ann").Unreturned, func(l circulation.Loan) string {
					return fmt.Sprint(l.Barcode, " ", l.Renewals, " ", short(l.EndedAt), " ", l.Fine, ";")
				}), "[w1 0 01-29 00:00 2.75; e1 2 02-26 00:00 2.75;]")
				d.want("owed", d.profile("ann").Owes, "25.50")
			})
		})
	}
}

func TestAFailedDeliveryStartsAgainAtTheSameEvent(t *testing.T) {
	each(t, plain, func(d *desk) {
		var seen []circulation.EventType
		deliver := func(failAt circulation.EventType) (int, error) {
			return d.Deliver(d.ctx, "portal", func(ctx context.Context, e circulation.Event) error {
				d.want("delivered by a second program meanwhile", must(d.reopen(circulation.Options{}).Deliver(ctx, "portal", nil)), 0)
				if seen = append(seen, e.Type); e.Type == failAt {
					return errors.New("down")
				}
				return nil
			})
		}
		must(deliver(""))
		must(d.lend("ann", "w1"))
		d.back("w1")
		d.want("the failure", code(deliver(circulation.CheckedIn)), fault.Internal)
		d.want("backlog", must(d.Backlog(d.ctx, "portal")), 1)
		d.want("delivered later", []int{must(deliver("")), must(deliver(""))}, "[1 0]")
		d.want("events", seen, "[loan.checked_out loan.checked_in loan.checked_in]")
		d.charge("ann", "1")
		d.want("after unsubscribing", []any{d.Unsubscribe(d.ctx, "portal"), must(deliver(""))}, "[<nil> 0]")
	})
}
