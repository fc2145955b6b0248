package notices

import (
	"context"
	"crypto/rand"
	"errors"
	"sync/atomic"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/schema"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	// holdTime outlasts any one attempt. A notice whose daemon died is free again after it.
	holdTime = 2 * time.Minute
	// noticeLifetime is how long a notice is tried for. It outlasts a weekend.
	noticeLifetime = 3 * day
	longestWait    = 4 * time.Hour
	// stopGrace lets a message that is half sent finish when the daemon stops, so that it is not sent again.
	stopGrace = 10 * time.Second
)

// outlet is one daemon's view of a channel. While its service is in trouble, one notice at a time tries it.
type outlet struct {
	troubles int
	// pausedUntil is also cleared by a test that succeeds.
	pausedUntil atomic.Int64
}

// sendDue sends a channel's notices until none is due or its service is in trouble. With none due, it only reads.
func (s *Service) sendDue(ctx context.Context, channel Channel) error {
	paused := func() bool {
		left := s.outlets[channel].pausedUntil.Load() - s.now()
		return left > 0 && left <= int64(longestWait.Seconds())
	}
	for !paused() {
		// Someone may be waiting for a loan's notice or a link, so the bulk of a round goes after them.
		var ids []int64
		err := s.app.DB.NewRaw("SELECT id FROM daemon_notices WHERE channel = ? AND ? ORDER BY kind IN (?), next_at, id LIMIT 10",
			channel, s.isDue(), bun.List([]Kind{DueSoon, Overdue, Reminder})).Scan(ctx, &ids)
		for i := 0; i < len(ids) && err == nil && !paused(); i++ {
			err = s.attempt(ctx, ids[i])
		}
		if err != nil || len(ids) == 0 {
			return err
		}
	}
	return nil
}

// isDue is the condition for a notice's turn. A turn that is further ahead than any could be was given before the clock was set back.
func (s *Service) isDue() schema.QueryWithArgs {
	return bun.SafeQuery("state = 'waiting' AND (next_at <= ? OR next_at > ?)", s.now(), s.from(2*longestWait))
}

// attempt tries a notice once, unless another daemon has taken it.
func (s *Service) attempt(ctx context.Context, id int64) error {
	var held []row
	err := s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		held = nil
		return tx.NewRaw("UPDATE daemon_notices SET holder = ?, next_at = ?, attempts = attempts + 1 WHERE id = ? AND ? RETURNING *", rand.Text(), s.from(holdTime), id, s.isDue()).Scan(ctx, &held)
	})
	if err != nil || len(held) == 0 {
		return err
	}
	lingering, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, stop) })()

	n := held[0]
	message, err := s.compose(lingering, n)
	if err == nil && n.Channel == Account {
		n.Subject, n.Body = message.Subject, message.Body
	} else if err == nil {
		err = s.senders[n.Channel].Send(lingering, message)
	}
	return s.settle(context.WithoutCancel(ctx), n, err)
}

// settle records what came of an attempt, and lets go of the notice.
func (s *Service) settle(ctx context.Context, n row, outcome error) error {
	var own error
	failure, failed := errors.AsType[*outbound.Failure](outcome)
	switch why, dropped := errors.AsType[needless](outcome); {
	case outcome == nil:
		n.State, n.Problem, n.About = Sent, "", ""
		s.outlets[n.Channel].troubles = 0
	case dropped:
		n.State, n.Problem, n.About = Dropped, string(why), ""
	case failed:
		s.reschedule(&n, failure)
	default:
		own = outcome
		s.reschedule(&n, &outbound.Failure{Trouble: outbound.Deferred, Reason: fault.From(outcome).Message})
	}
	if n.State != Waiting {
		n.EndedAt = s.now()
	}
	s.counts.note(n)
	return errors.Join(own, s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		_, err := tx.NewUpdate().Model(&n).Column("state", "problem", "about", "next_at", "ended_at", "subject", "body", "holder").Value("holder", "''").
			Where("id = ? AND holder = ?", n.ID, n.Holder).Returning("NULL").Exec(ctx)
		if err == nil && failed && failure.Trouble == outbound.OptedOut {
			_, err = tx.NewRaw("UPDATE daemon_notice_choices SET sms = ? WHERE member_id = ?", false, n.MemberID).Exec(ctx)
		}
		return err
	}))
}

// reschedule gives a notice its next turn, or fails it.
func (s *Service) reschedule(n *row, failure *outbound.Failure) {
	out, wait := s.outlets[n.Channel], time.Duration(0)
	switch failure.Trouble {
	case outbound.Down, outbound.Misconfigured:
		if out.troubles++; out.troubles == 1 {
			s.app.Log.Warn("notices are held up", "channel", n.Channel, "trouble", failure.Trouble)
		}
		// A service that is down is tried often, so that mail flows soon after it is back. A wrong password is not, lest the account be locked.
		if wait = backOff(2*time.Second, out.troubles, 10*time.Second); failure.Trouble == outbound.Misconfigured {
			wait = backOff(15*time.Second, out.troubles, 15*time.Minute)
		}
		// The pause is this daemon's, so a restart with other flags does not wait it out.
		out.pausedUntil.Store(s.from(max(wait, failure.RetryAfter)))
		wait = max(min(wait, 15*time.Second), failure.RetryAfter)
	case outbound.Deferred:
		wait = backOff(10*time.Second, n.Attempts, longestWait)
	default:
		n.State = Failed
	}
	if n.Problem, n.NextAt = failure.Reason, s.from(wait); n.QueuedAt <= s.ago(noticeLifetime) {
		n.State = Failed
	}
	if n.State == Failed {
		s.app.Log.Warn("a notice failed", "notice", n.ID, "channel", n.Channel, "trouble", failure.Trouble)
	}
}

// backOff returns the wait after so many failures in a row.
func backOff(first time.Duration, failures int, longest time.Duration) time.Duration {
	return min(first<<min(failures-1, 20), longest)
}
