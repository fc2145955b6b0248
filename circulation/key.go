package circulation

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

type keyInContext struct{}

// WithKey returns a context in which a change happens at most once. Repeating the
// call returns the first answer, waiting for it if need be; another request under
// the same key is refused. Keys belong to their actor and last two days. A refused
// request stores nothing. Use each key for one call only.
func WithKey(ctx context.Context, key string) context.Context {
	return context.WithValue(ctx, keyInContext{}, key)
}

const (
	keyLifetime = 48 * time.Hour
	longestKey  = 255
)

// KeyRecord is an idempotency key as a store keeps it.
type KeyRecord struct {
	Caller, Key string
	// Fingerprint identifies the request.
	Fingerprint string
	At          time.Time
	// Reply is the result as JSON. Erasing any of MemberIDs empties it.
	Reply     string
	MemberIDs []int64
}

// withNationalID is a request whose JSON hides a part that must count in its fingerprint.
type withNationalID interface{ nationalID() members.NationalID }

// once runs work, unless the context's key has been used. Every operation has a request type of its own.
func once[Request, Result any](u *unit, request Request, work func() (Result, error)) (result Result, err error) {
	key, _ := u.ctx.Value(keyInContext{}).(string)
	if key == "" {
		return work()
	}
	if len(key) > longestKey || text.Check("key", key) != nil {
		return result, fault.Invalid("idempotency_key", "The idempotency key is too long, or is not text.").Then("Use up to %d bytes, such as a UUID.", longestKey)
	}
	record := KeyRecord{Caller: "name:" + u.actor.Name, Key: key, At: u.options.Clock.Now()}
	if u.actor.MemberID != 0 {
		record.Caller = fmt.Sprint("member:", u.actor.MemberID)
	}
	if record.Fingerprint, err = fingerprint(u, request); err != nil {
		return result, err
	}
	earlier, claimed, err := u.tx.ClaimKey(u.ctx, record)
	switch {
	case err != nil:
		return result, err
	case claimed:
	case earlier.Fingerprint != record.Fingerprint:
		return result, fault.New(fault.KeyReused, "This idempotency key was used for a different request.").Then("Use a new key for each new request.")
	case earlier.Reply == "":
		return result, fault.New(fault.MemberNotFound, "This was done already, and its member has since been erased.").Then("Do not repeat it.")
	default:
		err = json.Unmarshal([]byte(earlier.Reply), &result)
		return result, err
	}
	if result, err = work(); err != nil {
		return result, err
	}
	reply, err := json.Marshal(result)
	if err != nil {
		return result, err
	}
	record.Reply, record.MemberIDs = string(reply), slices.Sorted(maps.Keys(u.people))
	return result, u.tx.SaveReply(u.ctx, record)
}

func fingerprint[Request any](u *unit, request Request) (string, error) {
	sum := sha256.New()
	fmt.Fprintf(sum, "%T", request)
	if err := json.NewEncoder(sum).Encode(request); err != nil {
		return "", err
	}
	if hidden, ok := any(request).(withNationalID); ok && !hidden.nationalID().IsZero() {
		key, _, err := u.secretKey()
		if err != nil {
			return "", err
		}
		fmt.Fprint(sum, hidden.nationalID().Hash(key))
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
