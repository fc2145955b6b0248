package circulation

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/policy/role"
)

// SubscriptionRecord is a subscriber's place among the events, as a store keeps it.
type SubscriptionRecord struct {
	Name     string
	Position int64
	// Holder is the call that is delivering, until LeaseEnds.
	Holder    string
	LeaseEnds time.Time
}

const (
	eventLease = 2 * time.Minute
	eventBatch = 100
)

// Deliver hands a named subscriber the events it has not had, in order and outside any transaction, and
// returns how many. Call it every few seconds. The first call for a name starts from that moment.
//
// Delivery is at least once: when handle fails, Deliver stops, and the next call starts with the same event. Of several
// programs that deliver under one name, one at a time does the work. handle gets a minute. For an administrator.
func (l *Library) Deliver(ctx context.Context, name string, handle func(context.Context, Event) error) (delivered int, err error) {
	if err := admit(ctx, role.Admin, name); err != nil {
		return 0, err
	}
	for holder := rand.Text(); ; {
		// Looking first keeps an idle subscriber from writing.
		if waiting, subscribed, err := l.backlog(ctx, name); err != nil || subscribed && waiting == 0 {
			return delivered, err
		}
		events, leased, err := l.leaseEvents(ctx, name, holder)
		if err != nil || len(events) == 0 {
			return delivered, err
		}
		var position int64
		for i := 0; i < len(events) && err == nil && l.Now().Sub(leased) < eventLease/2; i++ {
			bounded, cancel := context.WithTimeout(ctx, eventLease/2)
			if err = handle(bounded, events[i]); err == nil {
				position, delivered = events[i].Position, delivered+1
			}
			cancel()
		}
		if err := errors.Join(err, l.releaseEvents(context.WithoutCancel(ctx), name, holder, position)); err != nil {
			return delivered, err
		}
	}
}

// Backlog counts the events that a subscriber has not had. For an administrator.
func (l *Library) Backlog(ctx context.Context, name string) (events int, err error) {
	if err = admit(ctx, role.Admin, name); err == nil {
		events, _, err = l.backlog(ctx, name)
	}
	return events, err
}

func (l *Library) backlog(ctx context.Context, name string) (events int, subscribed bool, err error) {
	err = l.store.View(ctx, func(ctx context.Context, tx Tx) (err error) {
		events, subscribed, err = tx.Backlog(ctx, name)
		return err
	})
	return events, subscribed, err
}

func (l *Library) leaseEvents(ctx context.Context, name, holder string) (events []Event, leased time.Time, err error) {
	err = l.update(ctx, func(u *unit) error {
		events = nil
		last, err := u.tx.NumberEvents(u.ctx)
		if err != nil {
			return err
		}
		s, err := u.tx.LockSubscription(u.ctx, SubscriptionRecord{Name: name, Position: last})
		// A lease that ends further ahead than any could was taken before the clock was set back.
		if left := s.LeaseEnds.Sub(u.now()); err != nil || left > 0 && left <= 2*eventLease {
			return err
		}
		if events, err = u.tx.Events(u.ctx, s.Position, eventBatch); err != nil || len(events) == 0 {
			return err
		}
		leased, s.Holder, s.LeaseEnds = u.now(), holder, u.now().Add(eventLease)
		return u.tx.UpdateSubscription(u.ctx, s)
	})
	return events, leased, err
}

func (l *Library) releaseEvents(ctx context.Context, name, holder string, position int64) error {
	return l.update(ctx, func(u *unit) error {
		s, err := u.tx.LockSubscription(u.ctx, SubscriptionRecord{Name: name, Position: position})
		if err != nil || s.Holder != holder {
			return err
		}
		return u.tx.UpdateSubscription(u.ctx, SubscriptionRecord{Name: name, Position: max(position, s.Position)})
	})
}

// Unsubscribe forgets a subscriber's place, so that a later Deliver starts afresh. For an administrator.
func (l *Library) Unsubscribe(ctx context.Context, name string) error {
	if err := admit(ctx, role.Admin, name); err != nil {
		return err
	}
	return l.update(ctx, func(u *unit) error { return u.tx.DropSubscription(u.ctx, name) })
}
