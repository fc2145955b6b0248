package webhooks

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/cmd/internal/app"
)

// PagePath is the administrator's list of webhooks.
const PagePath = "/admin/webhooks"

// alertAfter is how long a webhook fails before staff are told.
const alertAfter = 10 * time.Minute

func (s *Service) alerts(ctx context.Context) (alerts []app.Alert, err error) {
	rows, err := s.all(ctx)
	for _, w := range rows {
		if w.Failures > 0 && (w.Paused || s.now()-w.FailingSince >= int64(alertAfter.Seconds())) {
			alerts = append(alerts, app.Alert{
				Kind: "webhook_failing", Link: fmt.Sprint(PagePath, "/", w.ID),
				Message: fmt.Sprintf("Webhook %d is not taking events. They are being kept for it; an administrator can see why.", w.ID),
			})
		}
	}
	return alerts, err
}

func (s *Service) registerMetrics() {
	s.attempts.WithLabelValues("delivered")
	s.attempts.WithLabelValues("failed")
	options := prometheus.GaugeOpts{Name: "carrel_webhooks_backlog", Help: "Events that webhooks have yet to be offered, summed over the webhooks."}
	s.app.Metrics.MustRegister(s.attempts, prometheus.NewGaugeFunc(options, func() (waiting float64) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		all, err := s.List(ctx)
		if err != nil {
			return math.NaN()
		}
		for _, w := range all {
			waiting += float64(w.Backlog)
		}
		return waiting
	}))
}
