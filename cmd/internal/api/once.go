package api

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

const (
	keyHeader  = "Idempotency-Key"
	longestKey = 255
	// A claim that is still unanswered after this long was left by a daemon that stopped.
	claimLifetime = 10 * time.Minute
)

// answerer does a request's work, and returns its answer as JSON.
type answerer func(context.Context) ([]byte, error)

// once wraps a write that is not one SDK transaction, so that it keeps the same promise about keys. Its keys
// are stored with the SDK's, under the same callers, so one key cannot serve a route of each kind.
func (a *API) once(key, request string, answer answerer) answerer {
	return func(ctx context.Context) ([]byte, error) {
		if len(key) > longestKey || text.Check("key", key) != nil {
			return nil, fault.Invalid("idempotency_key", "The idempotency key is too long, or is not text.").Then("Use up to %d bytes, such as a UUID.", longestKey)
		}
		record := circulation.KeyRecord{Caller: caller(audit.ActorFrom(ctx)), Key: key, Fingerprint: secrets.Hash(request)}
		if earlier, err := a.claim(ctx, record); err != nil || earlier != "" {
			return []byte(earlier), err
		}
		body, err := answer(circulation.WithKey(ctx, ""))
		record.Reply = string(body)
		return body, cmp.Or(err, a.app.DB.Update(context.WithoutCancel(ctx), func(ctx context.Context, tx daemondb.Tx) error {
			if err != nil {
				return release(ctx, tx, record, a.app.Library.Now())
			}
			return tx.Store.Update(ctx, func(ctx context.Context, keys circulation.Tx) error { return keys.SaveReply(ctx, record) })
		}))
	}
}

func caller(actor audit.Actor) string {
	if actor.MemberID != 0 {
		return fmt.Sprint("member:", actor.MemberID)
	}
	return "name:" + actor.Name
}

// claim returns the first answer, waiting for it if need be, or "" if the key is now this request's.
func (a *API) claim(ctx context.Context, record circulation.KeyRecord) (reply string, err error) {
	for {
		var earlier circulation.KeyRecord
		var claimed bool
		record.At = a.app.Library.Now()
		err := a.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
			if err := release(ctx, tx, record, record.At.Add(-claimLifetime)); err != nil {
				return err
			}
			return tx.Store.Update(ctx, func(ctx context.Context, keys circulation.Tx) (err error) {
				earlier, claimed, err = keys.ClaimKey(ctx, record)
				return err
			})
		})
		switch {
		case err != nil || claimed:
			return "", err
		case earlier.Fingerprint != record.Fingerprint:
			return "", fault.New(fault.KeyReused, "This idempotency key was used for a different request.").Then("Use a new key for each new request.")
		case earlier.Reply != "":
			return earlier.Reply, nil
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}

// release frees this request's claim, if it is unanswered and was made by a given time.
// The store has no method for this, because the SDK's own claims roll back with their work.
func release(ctx context.Context, tx daemondb.Tx, record circulation.KeyRecord, madeBy time.Time) error {
	_, err := tx.NewRaw("DELETE FROM carrel_keys WHERE caller = ? AND name = ? AND fingerprint = ? AND reply = '' AND claimed_at <= ?",
		record.Caller, record.Key, record.Fingerprint, madeBy.Unix()).Exec(ctx)
	return err
}
