package api

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

const (
	keyHeader   = "Idempotency-Key"
	longestKey  = 255
	keyLifetime = 48 * time.Hour
	// A claim that is still unanswered after this long was left by a daemon that stopped.
	claimLifetime = 10 * time.Minute
)

// once wraps a write that is not one SDK transaction, so that it keeps the same promise about keys.
func (a *API) once(r *http.Request, request string, answer func() ([]byte, error)) func() ([]byte, error) {
	ctx, key := r.Context(), r.Header.Get(keyHeader)
	caller, fingerprint := audit.ActorFrom(ctx).Name, fmt.Sprintf("%x", sha256.Sum256([]byte(request)))
	return func() ([]byte, error) {
		if len(key) > longestKey || text.Check("key", key) != nil {
			return nil, fault.Invalid("idempotency_key", "The idempotency key is too long, or is not text.").Then("Use up to %d bytes, such as a UUID.", longestKey)
		}
		earlier, err := a.claim(ctx, caller, key, fingerprint)
		if err != nil || earlier != "" {
			return []byte(earlier), err
		}
		body, err := answer()
		outcome := "UPDATE daemon_replies SET reply = ?2 WHERE caller = ?0 AND name = ?1"
		if err != nil {
			outcome = "DELETE FROM daemon_replies WHERE caller = ?0 AND name = ?1"
		}
		_, saveErr := a.app.DB.Exec(context.WithoutCancel(ctx), outcome, caller, key, string(body))
		return body, cmp.Or(err, saveErr)
	}
}

// claim returns the first answer, waiting for it if need be, or "" if the key is now this request's.
func (a *API) claim(ctx context.Context, caller, key, fingerprint string) (reply string, err error) {
	for {
		claimed, stored, now := false, "", a.app.Library.Now()
		err := a.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
			if _, err := tx.NewRaw("DELETE FROM daemon_replies WHERE claimed_at < CASE reply WHEN '' THEN ? ELSE ? END",
				now.Add(-claimLifetime).Unix(), now.Add(-keyLifetime).Unix()).Exec(ctx); err != nil {
				return err
			}
			err := tx.NewRaw("SELECT fingerprint, reply FROM daemon_replies WHERE caller = ? AND name = ?", caller, key).Scan(ctx, &stored, &reply)
			if claimed = errors.Is(err, sql.ErrNoRows); claimed {
				_, err = tx.NewRaw("INSERT INTO daemon_replies (caller, name, fingerprint, claimed_at, reply) VALUES (?, ?, ?, ?, '')", caller, key, fingerprint, now.Unix()).Exec(ctx)
			}
			return err
		})
		switch {
		case err != nil || claimed:
			return "", err
		case stored != fingerprint:
			return "", fault.New(fault.KeyReused, "This idempotency key was used for a different request.").Then("Use a new key for each new request.")
		case reply != "":
			return reply, nil
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}
