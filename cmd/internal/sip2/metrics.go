package sip2

import (
	"cmp"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/policy/fault"
)

// What came of a message.
const (
	answered   = "done"
	refused    = "refused"
	failed     = "failed"
	replayed   = "replayed"
	unreadable = "unreadable"
)

// Why the server closed a connection.
const (
	tooManyConnections = "too_many_connections"
	tooLong            = "message_too_long"
	timedOut           = "idle"
	notLoggedIn        = "not_logged_in"
)

type metrics struct {
	connections       prometheus.Gauge
	messages, dropped *prometheus.CounterVec
}

func newMetrics(registry prometheus.Registerer) metrics {
	m := metrics{
		connections: prometheus.NewGauge(prometheus.GaugeOpts{Name: "carrel_sip2_connections", Help: "Open SIP2 connections."}),
		messages:    prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_sip2_messages_total", Help: "SIP2 requests, by message code and outcome."}, []string{"message", "outcome"}),
		dropped:     prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_sip2_dropped_connections_total", Help: "SIP2 connections that the server closed, by reason."}, []string{"reason"}),
	}
	for _, reason := range []string{tooManyConnections, tooLong, timedOut, notLoggedIn} {
		m.dropped.WithLabelValues(reason)
	}
	registry.MustRegister(m.connections, m.messages, m.dropped)
	return m
}

func (m metrics) count(code, outcome string) {
	m.messages.WithLabelValues(cmp.Or(code, "unknown"), outcome).Inc()
}

// outcomeOf tells a refusal by the library's rules from a failure of the server.
func outcomeOf(err error) string {
	switch {
	case err == nil:
		return answered
	case front.Status(fault.From(err).Code) >= http.StatusInternalServerError:
		return failed
	}
	return refused
}
