package circulation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// CatchUpResult counts what one run of the scheduled work did.
type CatchUpResult struct {
	Renewed      int `json:"renewed"`
	Lost         int `json:"lost"`
	HoldsExpired int `json:"holds_expired"`
	// HistoryDropped counts loans and holds that were parted from their members.
	HistoryDropped int `json:"history_dropped"`
}

// CatchUp does the work that comes with time: automatic renewals, losses, pickup windows
// and the dropping of history. Call it about once a minute. It works from stored dates in the order
// they fell, so it is right after any downtime, and several programs may run it together.
// A loan that fails is reported and does not hold up the rest. For a clerk.
func (l *Library) CatchUp(ctx context.Context) (result CatchUpResult, err error) {
	if err := admit(ctx, role.Clerk, struct{}{}); err != nil {
		return result, err
	}
	ctx = audit.WithActor(ctx, audit.Actor{Name: "scheduled work", Role: role.Admin})
	// Loans come first: a renewal is judged by the holds as they were.
	err = errors.Join(l.catchUpLoans(ctx, &result), l.catchUpHolds(ctx, &result))
	return result, errors.Join(err, l.forget(ctx, &result))
}

const catchUpBatch = 200

// counting runs work, and adds what it did to result once that is committed.
func (l *Library) counting(ctx context.Context, result *CatchUpResult, work func(*unit) error) error {
	var done []audit.Entry
	err := l.update(ctx, func(u *unit) error {
		err := work(u)
		done = u.journal
		return err
	})
	for i := 0; i < len(done) && err == nil; i++ {
		result.Renewed += oneIf(done[i].Action == string(LoanAutoRenewed))
		result.Lost += oneIf(done[i].Action == string(LoanWasLost))
		result.HoldsExpired += oneIf(done[i].Action == string(HoldRanOut))
	}
	return err
}

func (l *Library) catchUpLoans(ctx context.Context, result *CatchUpResult) error {
	var failure error
	now, failed := l.Now(), map[int64]bool{}
	for {
		var batch []LoanRecord
		err := l.view(ctx, func(u *unit) (err error) {
			batch, err = u.tx.Loans(ctx, LoanFilter{ActionBy: now, Sort: ByNextAction, Limit: catchUpBatch + len(failed)})
			return err
		})
		if batch = slices.DeleteFunc(batch, func(r LoanRecord) bool { return failed[r.ID] }); err != nil || len(batch) == 0 {
			return errors.Join(failure, err)
		}
		// An action can book another that falls before the rest of the batch, which then waits its turn.
		horizon := now
		for i := 0; i < len(batch) && !batch[i].NextActionAt.After(horizon); i++ {
			err := l.counting(ctx, result, func(u *unit) error {
				next, err := u.actOn(batch[i], now)
				if !next.IsZero() && next.Before(horizon) {
					horizon = next
				}
				return err
			})
			if errors.Is(err, fault.Unavailable) || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
			if err != nil {
				failure, failed[batch[i].ID] = cmp.Or(failure, err), true
			}
		}
	}
}

// actOn takes a loan's next action, unless another program has, and returns the time of the one after.
func (u *unit) actOn(seen LoanRecord, now time.Time) (time.Time, error) {
	if err := u.loadShelves([]int64{seen.TitleID}, nil); err != nil {
		return time.Time{}, err
	}
	s := u.shelf(seen.TitleID)
	out, err := u.lendingOf(s, s.copy(seen.CopyID))
	if err != nil || out.loan == nil || !out.loan.NextActionAt.Equal(seen.NextActionAt) {
		return time.Time{}, err
	}
	if err := u.ageHolds(s, out.loan.judgedAt(now)); err != nil {
		return time.Time{}, err
	}
	err = u.advance(out, now)
	return out.loan.NextActionAt, err
}

// judgedAt is the time as of which an automatic renewal is decided: now, or the due time if that has passed.
func (r LoanRecord) judgedAt(now time.Time) time.Time {
	if due := r.Due().At; now.After(due) {
		return due
	}
	return now
}

// advanceOverdue does what scheduled work would have done to an overdue loan by a time, so that no answer depends on whether it ran.
func (u *unit) advanceOverdue(out lending, until time.Time) (err error) {
	for r := out.loan; err == nil && u.writing && r.overdueAt(until) && !r.NextActionAt.IsZero() && !r.NextActionAt.After(until); {
		err = u.advance(out, until)
	}
	return err
}

// advance takes one action: an automatic renewal if it was booked for the due date, or else the loss.
// A refused renewal is tried each hour until the loan is overdue.
func (u *unit) advance(out lending, now time.Time) error {
	r, due := out.loan, out.loan.Due().At
	if r.NextActionAt.After(due) {
		return u.lose(out, r.NextActionAt, nil, "")
	}
	decided, err := u.decideRenewal(out, policy.Stretch{From: u.local(r.judgedAt(now)), Cause: policy.AutoRenewed}, false)
	switch {
	case err != nil:
		return err
	case decided.refusal() == nil:
		return u.renew(decided, LoanAutoRenewed, "")
	case now.Add(time.Hour).Before(due):
		r.NextActionAt = now.Add(time.Hour)
	case now.Before(due):
		r.NextActionAt = due
	default:
		r.NextActionAt = u.lostAt(*r)
	}
	return u.tx.UpdateLoan(u.ctx, *r)
}

func (l *Library) catchUpHolds(ctx context.Context, result *CatchUpResult) error {
	var due []HoldRecord
	err := l.view(ctx, func(u *unit) (err error) {
		due, err = u.tx.Holds(ctx, HoldFilter{ActionBy: u.now()})
		return err
	})
	for _, titleID := range pluck(due, func(h HoldRecord) int64 { return h.TitleID }) {
		// Opening a shelf ages its holds.
		err = cmp.Or(err, l.counting(ctx, result, func(u *unit) error { return u.openShelves([]int64{titleID}, nil) }))
	}
	return err
}

// forget drops old keys and history, and numbers the new events.
func (l *Library) forget(ctx context.Context, result *CatchUpResult) error {
	for {
		dropped := 0
		err := l.update(ctx, func(u *unit) (err error) {
			if keep := u.policy.KeepHistory(); keep.Set {
				before := keep.Value.Before(u.today()).Start(u.policy.Zone())
				if keep.Value.Hourly() || keep.Value.Count == 0 {
					before = u.now().Add(time.Second - keep.Value.Length())
				}
				if dropped, err = u.tx.DropHistory(ctx, before, catchUpBatch); err != nil {
					return err
				}
			}
			if err := u.tx.DropKeys(ctx, u.now().Add(-keyLifetime)); err != nil {
				return err
			}
			_, err = u.tx.NumberEvents(ctx)
			return err
		})
		if err != nil || dropped == 0 {
			return err
		}
		result.HistoryDropped += dropped
	}
}
