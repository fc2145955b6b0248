package payments

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

const (
	soonestCheck = time.Minute
	latestCheck  = 30 * time.Minute
	// refundSweep is how often the gateway is asked for refunds whose webhooks went astray. Each sweep overlaps the last by as much.
	refundSweep = 15 * time.Minute
	keepUnpaid  = 30 * 24 * time.Hour

	sweptAt settings.Setting[int64] = "payments.refunds_swept_at"

	hasUnsentRefund = "p.id IN (SELECT payment_id FROM daemon_refunds WHERE state = 'unsent')"
)

// ReconcileRequest says how much to ask the gateway about.
type ReconcileRequest struct {
	// All asks about every payment ever taken too, for refunds too old to be in the gateway's news.
	All bool `json:"all,omitempty"`
}

// Reconciled counts payments.
type Reconciled struct {
	// Checked were asked about, and Posted turned out to have been paid.
	Checked int `json:"checked"`
	Posted  int `json:"posted"`
}

// Reconcile asks the gateway now about every unfinished payment and refund.
func (s *Service) Reconcile(ctx context.Context, request ReconcileRequest) (Reconciled, error) {
	done, err := s.askEach(ctx, "check_at IS NOT NULL OR state = 'unknown' OR (? AND state = 'paid')", request.All)
	if errors.Is(err, fault.Unavailable) {
		return done, err
	}
	return done, cmp.Or(err, s.sweepRefunds(ctx, 0))
}

// CatchUp is Reconcile for what is due, and deletes old pages that were never paid. The daemon calls it every minute.
func (s *Service) CatchUp(ctx context.Context) error {
	now := s.app.Library.Now()
	_, err := s.askEach(ctx, "check_at <= ?", now.Unix())
	if errors.Is(err, fault.Unavailable) {
		return err
	}
	_, dropErr := s.app.DB.Exec(ctx, "DELETE FROM daemon_payments WHERE state IN ('expired', 'unknown') AND created_at < ?", now.Add(-keepUnpaid).Unix())
	return cmp.Or(err, dropErr, s.sweepRefunds(ctx, refundSweep))
}

// askEach goes on past a payment that fails, unless the gateway or the database is down.
func (s *Service) askEach(ctx context.Context, condition string, args ...any) (done Reconciled, failure error) {
	var rows []row
	if err := s.selectRows(&rows).Where(condition, args...).WhereOr(hasUnsentRefund).OrderExpr("coalesce(check_at, 0)").Scan(ctx); err != nil {
		return done, storage.Fault(err)
	}
	for _, before := range rows {
		after, err := s.ask(ctx, before)
		if after.State == billing.CheckoutPaid && before.State != billing.CheckoutPaid {
			done.Posted++
		}
		if err == nil {
			done.Checked++
		}
		if failure = cmp.Or(failure, err, s.putOff(ctx, after, err == nil)); err != nil && (errors.Is(err, fault.Unavailable) || ctx.Err() != nil) {
			return done, err
		}
	}
	return done, failure
}

// putOff sets when a row is next asked about: less often as it ages, and no more once it is settled.
func (s *Service) putOff(ctx context.Context, r row, answered bool) error {
	now := s.app.Library.Now()
	next := now.Add(min(max(now.Sub(time.Unix(r.CreatedAt, 0))/4, soonestCheck), latestCheck)).Unix()
	if answered && r.State != billing.CheckoutOpen {
		next = 0
	}
	_, err := s.app.DB.Exec(ctx, "UPDATE daemon_payments SET check_at = nullif(?, 0) WHERE id = ? AND state = ?", next, r.ID, r.State)
	return err
}

func (s *Service) sweepRefunds(ctx context.Context, interval time.Duration) error {
	now := s.app.Library.Now()
	last, err := sweptAt.Get(ctx, s.app.DB.Queries)
	if err != nil || interval > 0 && now.Sub(time.Unix(last, 0)).Abs() < interval {
		return err
	}
	var firstPaid int64
	if err := s.app.DB.NewRaw("SELECT coalesce(min(created_at), 0) FROM daemon_payments WHERE state = 'paid'").Scan(ctx, &firstPaid); err != nil || firstPaid == 0 {
		return storage.Fault(err)
	}
	references, err := s.gateway.RefundedSince(ctx, time.Unix(max(last, firstPaid), 0).Add(-refundSweep))
	if err != nil {
		return err
	}
	// Marking the rows as due, with the new starting point, leaves each to be retried by itself.
	err = s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		for _, reference := range references {
			if _, err := tx.NewRaw("UPDATE daemon_payments SET check_at = ? WHERE reference = ?", now.Unix(), reference).Exec(ctx); err != nil {
				return err
			}
		}
		return sweptAt.Put(ctx, tx, now.Unix())
	})
	if err == nil {
		_, err = s.askEach(ctx, "check_at <= ?", now.Unix())
	}
	return err
}
