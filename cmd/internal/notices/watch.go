package notices

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/text"
)

// LogPath is the staff's list of notices.
const LogPath = "/notices"

// heldUpAfter is how long a notice waits before staff are told.
const heldUpAfter = 10 * time.Minute

func (s *Service) alerts(ctx context.Context) (alerts []app.Alert, err error) {
	var groups []struct {
		State   State
		Channel Channel
		Notices int
	}
	err = s.app.DB.NewRaw(`SELECT state, channel, count(*) AS notices FROM daemon_notices
		WHERE state IN ('failed', 'waiting') GROUP BY state, channel
		HAVING state = 'failed' OR min(CASE WHEN problem <> '' THEN queued_at END) <= ? OR min(queued_at) <= ? ORDER BY state, channel`, s.ago(heldUpAfter), s.ago(day)).Scan(ctx, &groups)
	for _, g := range groups {
		which := fmt.Sprintf("%s by %s", text.Count(g.Notices, "notice", "notices"), g.Channel.Label())
		alert := app.Alert{Kind: "notices_failed", Message: which + " could not be sent.", Link: LogPath + "?state=" + string(g.State)}
		if g.State == Waiting {
			alert.Kind, alert.Message = "notices_delayed", which+" cannot be sent yet. Carrel keeps trying."
		}
		alerts = append(alerts, alert)
	}
	return alerts, err
}

type counts struct{ sent, failed, dropped, retried *prometheus.CounterVec }

func newCounts() counts {
	counter := func(name, help string) *prometheus.CounterVec {
		byChannel := prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_notices_" + name + "_total", Help: help}, []string{"channel"})
		for _, channel := range Channels {
			byChannel.WithLabelValues(string(channel))
		}
		return byChannel
	}
	return counts{
		counter("sent", "Notices that were sent."), counter("failed", "Notices that were refused, or given up on."),
		counter("dropped", "Notices that were no longer true or wanted when their turn came."), counter("retried", "Attempts that failed and will be made again."),
	}
}

// note counts an attempt by the state in which it left its notice.
func (c counts) note(n row) {
	map[State]*prometheus.CounterVec{Sent: c.sent, Failed: c.failed, Dropped: c.dropped, Waiting: c.retried}[n.State].WithLabelValues(string(n.Channel)).Inc()
}

func (s *Service) registerMetrics() {
	s.app.Metrics.MustRegister(s.counts.sent, s.counts.failed, s.counts.dropped, s.counts.retried)
	for _, channel := range Channels {
		options := prometheus.GaugeOpts{Name: "carrel_notices_backlog", Help: "Notices that are waiting to be sent.", ConstLabels: prometheus.Labels{"channel": string(channel)}}
		s.app.Metrics.MustRegister(prometheus.NewGaugeFunc(options, func() (waiting float64) {
			ctx, cancel := context.WithTimeout(context.Background(), time.Second)
			defer cancel()
			n, err := s.app.DB.NewSelect().Table("daemon_notices").Where("state = 'waiting' AND channel = ?", channel).Count(ctx)
			if err != nil {
				return math.NaN()
			}
			return float64(n)
		}))
	}
}
