package payments

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
)

// trouble is a kind of payment that staff should see to. Its message takes how many there are.
type trouble struct{ kind, condition, message string }

func (s *Service) troubles() []trouble {
	ago := func(d time.Duration) string { return fmt.Sprint(s.app.Library.Now().Add(-d).Unix()) }
	const withRefund = "p.id IN (SELECT payment_id FROM daemon_refunds WHERE "
	const week = 7 * 24 * time.Hour
	return []trouble{
		{"payment_unconfirmed", "state = 'open' AND expires_at < " + ago(time.Hour),
			"Card payments that could not be confirmed: %d. Test the connection to the payment service."},
		{"payment_unknown", "state = 'unknown' AND created_at > " + ago(week),
			"Card payments that the payment service no longer knows: %d. If its account was changed, look for them in the old one."},
		{"payment_ownerless", "ownerless AND amount > " + refunded,
			"Card payments from members who have since been erased: %d. Refund them."},
		{"refund_unsent", withRefund + "state = 'unsent' AND changed_at < " + ago(refundSweep) + ")",
			"Card refunds that the payment service has not confirmed: %d. Carrel keeps sending them."},
		{"refund_failed", withRefund + "state = 'failed' AND changed_at > " + ago(week) + ")",
			"Card refunds that failed in the last week: %d. The members have the money as a credit."},
	}
}

func (s *Service) anyTrouble() string {
	var conditions []string
	for _, t := range s.troubles() {
		conditions = append(conditions, t.condition)
	}
	return strings.Join(conditions, " OR ")
}

// Alerts returns what staff should see to. Every page of theirs asks, so it is one query, on indexes.
func (s *Service) Alerts(ctx context.Context) (alerts []app.Alert, _ error) {
	troubles := s.troubles()
	queries := make([]string, len(troubles))
	for i, t := range troubles {
		queries[i] = fmt.Sprintf("SELECT %d AS trouble, count(*) AS n FROM daemon_payments p WHERE %s", i, t.condition)
	}
	var counts []struct{ Trouble, N int }
	err := s.app.DB.NewRaw(strings.Join(queries, " UNION ALL ")+" ORDER BY 1").Scan(ctx, &counts)
	for _, count := range counts {
		if t := troubles[count.Trouble]; count.N > 0 {
			alerts = append(alerts, app.Alert{Kind: t.kind, Message: fmt.Sprintf(t.message, count.N), Link: ListPath + "?troubled=true"})
		}
	}
	return alerts, err
}
