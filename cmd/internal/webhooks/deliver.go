package webhooks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
)

const (
	firstWait   = 5 * time.Second
	longestWait = time.Hour
	// turn is how long one webhook is served before the others are looked at again.
	turn = 5 * time.Second
)

var errTurnOver = errors.New("the webhook's turn is over")

// Start adds the service's work, alerts and metrics to a daemon that is not yet serving.
func (s *Service) Start() {
	s.app.Every("webhooks", time.Second, s.deliverDue)
	s.app.AlertFrom(s.alerts)
	s.registerMetrics()
}

// deliverDue gives every webhook a turn, side by side.
func (s *Service) deliverDue(ctx context.Context) error {
	rows, err := s.all(ctx)
	var group errgroup.Group
	for _, w := range rows {
		if s.isDue(w) {
			group.Go(func() error { return s.deliver(ctx, w) })
		}
	}
	return errors.Join(err, group.Wait())
}

// isDue takes an attempt that is further ahead than any could be to have been set before the clock was put back.
func (s *Service) isDue(w row) bool {
	left := w.NextAt - s.now()
	return !w.Paused && (left <= 0 || left > 2*int64(longestWait.Seconds()))
}

func (s *Service) deliver(ctx context.Context, w row) error {
	began, fresh := time.Now(), false
	_, err := s.app.Library.Deliver(ctx, w.subscriber(), func(ctx context.Context, e circulation.Event) (err error) {
		// Another daemon may have had a turn between the listing and this one's.
		if !fresh {
			if w, err = s.find(ctx, w.ID); err != nil {
				return err
			}
		}
		if fresh = true; !s.isDue(w) || time.Since(began) > turn {
			return errTurnOver
		}
		return s.offer(ctx, &w, e)
	})
	if errors.Is(err, errTurnOver) || errors.Is(err, NotFound) {
		return nil
	}
	return err
}

// offer posts an event if the webhook takes it, and records the beginning and the end of a run of failures.
func (s *Service) offer(ctx context.Context, w *row, e circulation.Event) error {
	if w.takes(e.Type) && e.ID != w.SkippedEvent {
		// The time keeps the id unique after a restore, when events are numbered again from the backup's last.
		err := s.post(ctx, *w, fmt.Sprintf("evt_%d_%d", e.ID, e.At.Unix()), e)
		if refused, ok := errors.AsType[*refusal](err); ok && ctx.Err() == nil {
			return cmp.Or(s.noteFailure(ctx, *w, e, refused), errTurnOver)
		} else if err != nil {
			return err
		}
		s.attempts.WithLabelValues("delivered").Inc()
	}
	if w.Failures == 0 {
		return nil
	}
	w.Failures, w.FailingSince, w.FailingEvent, w.NextAt, w.Problem = 0, 0, 0, 0, ""
	return s.save(ctx, *w, failureColumns...)
}

var failureColumns = []string{"failures", "failing_since", "failing_event", "next_at", "problem"}

// takes leaves out the daemon's own events unless they are named, since mending a webhook makes one.
func (w row) takes(t circulation.EventType) bool {
	if w.Events == "" {
		return !slices.Contains(journal.Actions, string(t))
	}
	group, _, _ := strings.Cut(string(t), ".")
	return slices.ContainsFunc(strings.Fields(w.Events), func(name string) bool { return name == group || name == string(t) })
}

func (s *Service) noteFailure(ctx context.Context, w row, e circulation.Event, refused *refusal) error {
	s.attempts.WithLabelValues("failed").Inc()
	if w.Failures == 0 {
		w.FailingSince = s.now()
		s.app.Log.Warn("a webhook is failing", "webhook", w.ID)
	}
	wait := min(firstWait<<min(w.Failures, 20), longestWait)
	wait = max(wait-mathrand.N(wait/10), refused.retryAfter)
	w.Failures, w.FailingEvent, w.NextAt, w.Problem = w.Failures+1, e.ID, s.app.Library.Now().Add(wait).Unix(), refused.reason
	if w.Paused = refused.gone; w.Paused {
		return s.save(ctx, w, append([]string{"paused"}, failureColumns...)...)
	}
	return s.save(ctx, w, failureColumns...)
}
