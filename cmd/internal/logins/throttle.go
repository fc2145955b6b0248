package logins

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

// The most failures within failureMemory. One address may be a whole school, so its own limit is high.
const (
	failureMemory     = 15 * time.Minute
	mostForPair       = 8
	mostForName       = 50
	mostForOneAddress = 500
)

// A key is made from what was typed, never from the member found, so the throttle cannot reveal who exists.
// It is cut short because people type passwords into the wrong box.
func nameKey(name string) string { return secrets.Hash(text.Fold(name))[:10] }

func addressKey(from netip.Addr) string {
	network, _ := from.Prefix(min(from.BitLen(), 64))
	return secrets.Hash(network.String())[:10]
}

// Attempt runs any check of a name under the throttle. try returns the zero Proof for a wrong answer.
func (l *Logins) Attempt(ctx context.Context, name string, from netip.Addr, try func(context.Context) (Proof, error)) (Proof, error) {
	who, where := nameKey(name), addressKey(from)
	// Attempts on one name take turns, so that guesses sent together are still counted.
	turn, _ := strconv.ParseUint(who[:2], 16, 8)
	release, err := take(ctx, l.turns[turn])
	if err != nil {
		return Proof{}, err
	}
	defer release()
	if err := l.admit(ctx, who, where); err != nil {
		return Proof{}, err
	}
	proof, err := try(ctx)
	if err == nil && proof.MemberID != 0 {
		return proof, nil
	}
	// A guess counts even if its sender hangs up. While a directory is down it is still a guess at Carrel's own password, so
	// it counts against the name; but not against the address, where a whole campus would lock out its administrator.
	_, countErr := l.app.DB.Exec(context.WithoutCancel(ctx), "INSERT INTO daemon_login_failures (name_key, address_key, in_outage, failed_at) VALUES (?, ?, ?, ?)",
		who, where, errors.Is(err, fault.Unavailable), l.app.Library.Now().Unix())
	return Proof{}, cmp.Or(err, countErr, error(wrong()))
}

func wrong() *fault.Error {
	return fault.New(fault.Unauthenticated, "Those details are not right.").Then("Try again, or ask at the desk.")
}

func (l *Logins) admit(ctx context.Context, who, where string) error {
	var pair, name, address int
	err := l.app.DB.NewRaw(`SELECT count(*) FILTER (WHERE name_key = ?0 AND address_key = ?1), count(*) FILTER (WHERE name_key = ?0), count(*) FILTER (WHERE address_key = ?1 AND NOT in_outage)
		FROM daemon_login_failures WHERE (name_key = ?0 OR address_key = ?1) AND failed_at > ?2`,
		who, where, l.app.Library.Now().Add(-failureMemory).Unix()).Scan(ctx, &pair, &name, &address)
	if pair >= mostForPair || name >= mostForName || address >= mostForOneAddress {
		return fault.New(fault.TooManyAttempts, "There have been too many wrong tries.").Then("Wait a quarter of an hour, or ask at the desk.")
	}
	return storage.Fault(err)
}
