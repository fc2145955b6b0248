// Package storagetest is the conformance suite for a circulation.Store: a backend of
// your own, or a wrapper round one of Carrel's.
package storagetest

import (
	"bytes"
	"context"
	"encoding/json"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
)

// Open returns an empty store that lasts until the test ends.
type Open func(t *testing.T) circulation.Store

// Run checks that stores keep every record faithfully, find and order them as the
// interfaces say, and keep the lending invariants when 32 desks work at once.
func Run(t *testing.T, open Open) {
	t.Run("Importing", func(t *testing.T) { importing(t, open) })
	for _, test := range []struct {
		name string
		run  func(*library)
	}{
		{"RecordsComeBackAsStored", recordsComeBack},
		{"FailureLeavesNothing", failureLeavesNothing},
		{"ViewIsOneState", viewIsOneState},
		{"UniquenessIsEnforced", uniquenessIsEnforced},
		{"IdsAreNeverReused", idsAreNeverReused},
		{"Search", search},
		{"SearchPagesThroughCommonWords", searchPages},
		{"FindMembers", findMembers},
		{"FindCopies", findCopies},
		{"FindLoans", findLoans},
		{"Ledger", ledger},
		{"DeskReads", deskReads},
		{"EventsArriveInOrder", eventsArriveInOrder},
		{"MergeAndErase", mergeAndErase},
		{"DropHistory", dropHistory},
		{"RaceForOneCopy", raceForOneCopy},
		{"RaceToTheLimit", raceToTheLimit},
		{"RaceUnderOneKey", raceUnderOneKey},
		{"RaceToReturn", raceToReturn},
		{"RaceToPay", raceToPay},
		{"RaceToRegister", raceToRegister},
		{"RaceOfScheduledWork", raceOfScheduledWork},
	} {
		t.Run(test.name, func(t *testing.T) {
			defer failOnPanic(t)
			l := newLibrary(t, open(t))
			test.run(l)
			l.same("problems", get(l.Verify(l.ctx)).Problems, []circulation.Problem{})
		})
	}
}

const rules = `
currency: USD
timezone: UTC
classes: [adult]
defaults: {max_loans: 5, loan_period: 14 days, fine_rate: 0.25, lost_after: 60 days}
`

const day = 24 * time.Hour

// library is a test's Library on the store under test.
type library struct {
	*circulation.Library
	t     *testing.T
	ctx   context.Context
	store circulation.Store
	clock *Clock
}

func newLibrary(t *testing.T, store circulation.Store) *library {
	l := &library{t: t, ctx: t.Context(), store: store, clock: NewClock(time.Date(2027, time.January, 4, 10, 0, 0, 0, time.UTC))}
	var err error
	l.Library, err = circulation.New(l.ctx, store, circulation.Options{
		Policy: get(policy.Parse("rules", []byte(rules))), Clock: l.clock, Secret: func(bool) ([]byte, error) { return []byte("key"), nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func failOnPanic(t *testing.T) {
	if problem := recover(); problem != nil {
		t.Fatalf("%v\n%s", problem, debug.Stack())
	}
}

// get fails the test, with the stack of the call, on an error that no step expects.
func get[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

// same takes equal instants, amounts and terms for the same, however they are held.
func (l *library) same(what string, got, want any) {
	l.t.Helper()
	if diff := gocmp.Diff(want, got, cmpopts.EquateEmpty(), gocmp.Comparer(func(a, b policy.Terms) bool {
		return bytes.Equal(get(json.Marshal(a)), get(json.Marshal(b)))
	})); diff != "" {
		l.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (l *library) update(work func(circulation.Tx) error) error {
	return l.store.Update(l.ctx, func(_ context.Context, tx circulation.Tx) error { return work(tx) })
}

// with runs work in a transaction that must succeed.
func (l *library) with(work func(circulation.Tx)) {
	l.t.Helper()
	if err := l.update(func(tx circulation.Tx) error { work(tx); return nil }); err != nil {
		l.t.Fatal(err)
	}
}

func (l *library) member(card string) members.Member {
	return get(l.AddMember(l.ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: card}}))
}

func (l *library) title(name string, barcodes ...string) circulation.Listing {
	request := circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: name}}
	for _, barcode := range barcodes {
		request.Copies = append(request.Copies, catalog.CopyDetails{Barcode: barcode})
	}
	return get(l.AddTitle(l.ctx, request))
}

func (l *library) lend(card, barcode string) (circulation.CheckOutResult, error) {
	return l.CheckOut(l.ctx, circulation.CheckOutRequest{Card: card, Barcode: barcode})
}

func (l *library) takeBack(barcode string) (circulation.CheckInResult, error) {
	return l.CheckIn(l.ctx, circulation.CheckInRequest{Barcode: barcode})
}

func (l *library) owes(card string) string {
	return get(l.Profile(l.ctx, circulation.MemberRequest{Card: card})).Owes.String()
}

// joined gives one text for a list, with a field of each item.
func joined[T any](items []T, field func(T) string) string {
	fields := make([]string, len(items))
	for i, item := range items {
		fields[i] = field(item)
	}
	return strings.Join(fields, " ")
}
