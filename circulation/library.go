// Package circulation is Carrel's entry point. A [Library] lends, renews, holds
// and fines by the library's policy, and keeps the catalogue, the members and
// the ledger that this needs.
//
// Each method is one transaction: it happens whole, with its audit entry and
// events, or not at all. A refusal is a [fault.Error] with a stable code and the way out.
//
// The context says who is acting (see [audit.WithActor]; by default the program
// itself, which may do everything) and may carry an idempotency key (see [WithKey]).
// Each method's comment ends with the least role that may call it. A member reaches only their own records.
package circulation

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
)

// Library is safe for concurrent use, and any number of programs may share one database.
type Library struct {
	store   Store
	options Options
	// cached is the policy history as last read. Every transaction checks it against the store.
	cached *atomic.Pointer[rulebook]
}

// Options configure a Library. All are optional.
type Options struct {
	// Policy is the first version of an empty database, and is otherwise ignored:
	// see [Library.ApplyPolicy]. It defaults to the public preset.
	Policy *policy.Policy
	// Rules adjust the terms that the policy gives.
	Rules policy.Rules
	// FineRules are those that terms may name in fine_rule.
	FineRules []policy.FineRule
	// Clock defaults to the machine's.
	Clock Clock
	// Secret gives the key for national ids. It defaults to the variable CARREL_SECRET.
	Secret Secret
}

// Clock tells the time.
type Clock interface{ Now() time.Time }

type machineClock struct{}

func (machineClock) Now() time.Time { return time.Now() }

// New returns the library kept in store, first setting up an empty one.
func New(ctx context.Context, store Store, options Options) (*Library, error) {
	if options.Clock == nil {
		options.Clock = machineClock{}
	}
	if options.Secret == nil {
		options.Secret = SecretFile("")
	}
	l := &Library{store: store, options: options, cached: new(atomic.Pointer[rulebook])}
	var stamp PolicyStamp
	err := store.View(ctx, func(ctx context.Context, tx Tx) (err error) {
		stamp, err = tx.PolicyStamp(ctx)
		return err
	})
	if err == nil && stamp.Number == 0 {
		err = store.Update(ctx, l.setUp)
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

// With returns a copy of the library that works through another view of the same
// database, such as a store bound to the caller's own transaction.
func (l *Library) With(store Store) *Library {
	bound := *l
	bound.store = store
	return &bound
}

// Now returns the time on the library's clock.
func (l *Library) Now() time.Time { return l.options.Clock.Now().Truncate(time.Second) }

var firstLists = catalog.Lists{
	{List: catalog.Branches, Code: "main", Name: "Main library"},
	{List: catalog.ItemTypes, Code: "book", Name: "Book"},
	{List: catalog.ItemTypes, Code: "journal", Name: "Journal"},
	{List: catalog.ItemTypes, Code: "magazine", Name: "Magazine"},
	{List: catalog.ItemTypes, Code: "tape", Name: "Tape"},
	{List: catalog.ItemTypes, Code: "cd", Name: "CD"},
	{List: catalog.ItemTypes, Code: "video", Name: "Video"},
	{List: catalog.ItemTypes, Code: "dvd", Name: "DVD"},
}

func (l *Library) setUp(ctx context.Context, tx Tx) error {
	if stamp, err := tx.LockPolicy(ctx, true); err != nil || stamp.Number > 0 {
		return err
	}
	first := cmp.Or(l.options.Policy, policy.MustPreset(policy.PresetNames()[0]))
	first, err := first.WithDefaultZone(machineZone())
	if err != nil {
		return err
	}
	for _, choice := range firstLists {
		if err := tx.Catalog().PutChoice(ctx, choice); err != nil {
			return err
		}
	}
	return tx.AppendPolicy(ctx, newPolicyVersion(1, first, l.Now(), audit.ActorFrom(ctx), "The first policy"))
}

// machineZone returns the IANA name of the machine's zone or, where the system keeps none, of its present offset.
func machineZone() string {
	link, _ := os.Readlink("/etc/localtime")
	_, linked, _ := strings.Cut(link, "zoneinfo/")
	for _, name := range []string{strings.TrimPrefix(os.Getenv("TZ"), ":"), linked} {
		if _, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
			return name
		}
	}
	if _, offset := time.Now().Zone(); offset/3600 != 0 {
		return fmt.Sprintf("Etc/GMT%+d", -offset/3600)
	}
	return "UTC"
}
