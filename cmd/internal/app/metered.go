package app

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
)

// meteredStore counts changes and refusals below every transport, so pages, API and SIP2 are counted alike.
type meteredStore struct {
	circulation.Store
	changes, refusals *prometheus.CounterVec
}

func newMeteredStore(store circulation.Store, registry prometheus.Registerer) meteredStore {
	s := meteredStore{
		Store:    store,
		changes:  prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_changes_total", Help: "Committed changes, such as loan.checked_out, by action."}, []string{"action"}),
		refusals: prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_refusals_total", Help: "Changes that were refused or failed, by code."}, []string{"code"}),
	}
	for _, action := range []circulation.EventType{circulation.CheckedOut, circulation.CheckedIn, circulation.LoanRenewed, circulation.Paid} {
		s.changes.WithLabelValues(string(action))
	}
	registry.MustRegister(s.changes, s.refusals)
	return s
}

func (s meteredStore) Update(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	var last *meteredTx
	err := s.Store.Update(ctx, func(ctx context.Context, tx circulation.Tx) error {
		last = &meteredTx{Tx: tx}
		return work(ctx, last)
	})
	switch {
	case err == nil:
		for _, action := range last.actions {
			s.changes.WithLabelValues(action).Inc()
		}
	case ctx.Err() == nil:
		s.refusals.WithLabelValues(string(fault.From(err).Code)).Inc()
	}
	return err
}

type meteredTx struct {
	circulation.Tx
	actions []string
}

func (t *meteredTx) AppendAudit(ctx context.Context, entries []audit.Entry) error {
	for _, entry := range entries {
		t.actions = append(t.actions, entry.Action)
	}
	return t.Tx.AppendAudit(ctx, entries)
}
