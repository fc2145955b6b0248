// Package wrappedstore adds to a store without changing what it does: here, a
// report of slow changes. Its test is how any store of your own is checked.
package wrappedstore

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/audit"
)

// Watched reports each change that takes at least Slow, with the actions that it recorded.
type Watched struct {
	circulation.Store
	Slow   time.Duration
	Report func(took time.Duration, actions []string)
}

// Update implements circulation.Store. The store beneath may run work more than once; the last run counts.
func (w Watched) Update(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	began, last := time.Now(), new(watchedTx)
	err := w.Store.Update(ctx, func(ctx context.Context, tx circulation.Tx) error {
		last = &watchedTx{Tx: tx}
		return work(ctx, last)
	})
	if took := time.Since(began); err == nil && took >= w.Slow {
		w.Report(took, last.actions)
	}
	return err
}

// watchedTx embeds the transaction, so it keeps working when a later release adds methods.
type watchedTx struct {
	circulation.Tx
	actions []string
}

func (t *watchedTx) AppendAudit(ctx context.Context, entries []audit.Entry) error {
	for _, entry := range entries {
		t.actions = append(t.actions, entry.Action)
	}
	return t.Tx.AppendAudit(ctx, entries)
}
