// Package demo makes a sample library by living through its last few months, one call of the SDK at a time.
package demo

import (
	"cmp"
	"context"
	mathrand "math/rand/v2"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Sample says how to try the library that was made.
type Sample struct {
	// Logins has one for each role. They share a Password, which is new each time.
	Logins   []Login
	Password string
	// Wanted is the barcode of a lent copy that a member is waiting for, and OnShelf that of one free to lend.
	Wanted, OnShelf string
}

// Login is someone who can log in.
type Login struct {
	Member members.Member
	Name   string
}

const daysOfHistory = 120

// story is the sample library as it is lived through. It is also its clock.
type story struct {
	Sample
	ctx     context.Context
	library *circulation.Library
	now     time.Time
	chance  *mathrand.Rand
	titles  []circulation.Listing
	readers []members.Member
	// returns holds the loans that will end on each day.
	returns map[calendar.Date][]circulation.Loan
	err     error
}

func (s *story) Now() time.Time { return s.now }

// Make fills the empty database that options name, up to the given moment.
func Make(ctx context.Context, options app.Options, until time.Time) (Sample, error) {
	s := &story{now: until.AddDate(0, 0, -daysOfHistory-1), chance: mathrand.New(mathrand.NewPCG(1, 2)), returns: map[calendar.Date][]circulation.Loan{}}
	options.Clock, s.Password = s, logins.RandomPassword()
	a, err := app.Open(ctx, options)
	if err != nil {
		return Sample{}, err
	}
	password, err := logins.Prepare(ctx, policy.PasswordRules{}, s.Password)
	if err == nil {
		// One transaction spares thousands of writes to the disk.
		err = a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
			s.ctx, s.library = audit.WithActor(ctx, audit.Actor{Name: "sample data", Role: role.Admin}), a.Library.With(tx.Store)
			return s.tell(tx, password, until)
		})
	}
	return s.Sample, cmp.Or(err, a.Close())
}

func (s *story) tell(tx daemondb.Tx, password logins.Password, until time.Time) error {
	s.stockShelves()
	s.enrol()
	current, err := s.library.Policy(s.ctx)
	if err := cmp.Or(s.err, err); err != nil {
		return err
	}
	s.liveUntil(until.In(current.Zone()), current.Calendar(""))
	for i := 0; i < len(s.Logins) && s.err == nil; i++ {
		s.Logins[i].Name, s.err = password.Give(s.ctx, tx, s.Logins[i].Member)
	}
	if s.err != nil {
		return s.err
	}
	return settings.Library.Put(s.ctx, tx, settings.LibraryDetails{Name: "Sample Town Library", Contact: "1 Example Street, Sample Town\nOpen Monday to Saturday"})
}

// do makes a call that must succeed. After a failure it makes none.
func do[Request, Result any](s *story, call func(context.Context, Request) (Result, error), request Request) (result Result) {
	if s.err == nil {
		result, s.err = call(s.ctx, request)
	}
	return result
}

// try makes a call that the library's rules may refuse, as they do in life.
func try[Request, Result any](s *story, call func(context.Context, Request) (Result, error), request Request) (result Result, allowed bool) {
	if s.err != nil {
		return result, false
	}
	result, err := call(s.ctx, request)
	if err != nil && front.Status(fault.From(err).Code) != http.StatusConflict {
		s.err = err
	}
	return result, err == nil
}
