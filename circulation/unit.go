package circulation

import (
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

// unit is one operation's transaction. Locks are taken in one order: titles,
// then members. A title's lock covers its copies and holds, and a member's their loans and ledger.
type unit struct {
	ctx     context.Context
	tx      Tx
	options *Options
	actor   audit.Actor
	*rulebook
	// writing is false in a view, where nothing is locked or saved.
	writing bool
	pinned  bool
	// posted is set once the ledger has changed, after which a balance read earlier may be stale.
	posted  bool
	clock   time.Time
	shelves []*shelf
	people  map[int64]members.Member
	journal []audit.Entry
	// journalSaved counts the entries that the store has.
	journalSaved int
}

// read runs work on one consistent state, for an actor who has the role.
func read[Request, Result any](ctx context.Context, l *Library, least role.Role, request Request, work func(*unit, Request) (Result, error)) (result Result, err error) {
	if err := admit(ctx, least, request); err != nil {
		return result, err
	}
	err = l.store.View(ctx, func(ctx context.Context, tx Tx) error {
		u, err := l.begin(ctx, tx, false)
		if err == nil {
			result, err = work(u, request)
		}
		return err
	})
	return zeroOnError(result, err)
}

// write runs work in one transaction, for an actor who has the role, and at most once for the context's key.
func write[Request, Result any](ctx context.Context, l *Library, least role.Role, request Request, work func(*unit, Request) (Result, error)) (result Result, err error) {
	if err := admit(ctx, least, request); err != nil {
		return result, err
	}
	err = l.store.Update(ctx, func(ctx context.Context, tx Tx) error {
		u, err := l.begin(ctx, tx, true)
		if err != nil {
			return err
		}
		result, err = once(u, request, func() (Result, error) {
			result, err := work(u, request)
			if err != nil {
				return result, err
			}
			return result, u.save()
		})
		return err
	})
	return zeroOnError(result, err)
}

// update runs one of the transactions of a longer job, which no key covers.
func (l *Library) update(ctx context.Context, work func(*unit) error) error {
	_, err := write(WithKey(ctx, ""), l, role.Public, struct{}{}, func(u *unit, none struct{}) (struct{}, error) { return none, work(u) })
	return err
}

// view runs one of the readings of a longer job.
func (l *Library) view(ctx context.Context, work func(*unit) error) error {
	_, err := read(ctx, l, role.Public, struct{}{}, func(u *unit, none struct{}) (struct{}, error) { return none, work(u) })
	return err
}

func zeroOnError[Result any](result Result, err error) (zero Result, _ error) {
	if err != nil {
		return zero, err
	}
	return result, nil
}

func (l *Library) begin(ctx context.Context, tx Tx, writing bool) (*unit, error) {
	book, err := l.rulebook(ctx, tx)
	return &unit{ctx: ctx, tx: tx, options: &l.options, actor: audit.ActorFrom(ctx), rulebook: book, writing: writing, people: map[int64]members.Member{}}, err
}

// now reads the clock once. That is first done after the locks are held, so times follow the order of commits.
func (u *unit) now() time.Time {
	if u.clock.IsZero() {
		u.clock = u.options.Clock.Now().Truncate(time.Second)
	}
	return u.local(u.clock)
}

func (u *unit) today() calendar.Date { return calendar.DateOf(u.now()) }

func (u *unit) local(t time.Time) time.Time {
	if t.IsZero() {
		return t
	}
	return t.In(u.policy.Zone())
}

// record adds an audit entry, which is also the event that subscribers get.
func (u *unit) record(action EventType, about audit.Entry) {
	about.At, about.Action, about.Actor, about.ActorID = u.now(), string(action), u.actor.Name, u.actor.MemberID
	u.journal = append(u.journal, about)
}

func (u *unit) save() error {
	if err := u.saveShelves(); err != nil {
		return err
	}
	unsaved := u.journal[u.journalSaved:]
	u.journalSaved = len(u.journal)
	return u.tx.AppendAudit(u.ctx, unsaved)
}

// only returns the first of items, or the zero value.
func only[T any](items []T) (first T) {
	if len(items) > 0 {
		first = items[0]
	}
	return first
}

// pluck returns the distinct ids, other than zero, that id gives for items.
func pluck[T any](items []T, id func(T) int64) (ids []int64) {
	for _, item := range items {
		if n := id(item); n != 0 {
			ids = append(ids, n)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

const (
	dayLayout     = "2 Jan 2006"
	instantLayout = "2 Jan 2006 15:04"
)
