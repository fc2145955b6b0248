package webhooks

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// AddRequest describes a new webhook.
type AddRequest struct {
	URL    string   `json:"url"`
	Events []string `json:"events,omitempty"`
}

// Groups are the first words of the types of event.
var Groups = []string{"loan", "hold", "ledger", "title", "copy", "member", "policy", "list", "login", "settings"}

const mostWebhooks = 20

// TooMany is the code for a webhook beyond the most that a library may have.
const TooMany fault.Code = "webhook_limit"

// Add makes a webhook, which gets the events that happen from now on.
func (s *Service) Add(ctx context.Context, request AddRequest) (WithSecret, error) {
	w := row{URL: request.URL, Secret: newSecret(), CreatedAt: s.now()}
	if err := fault.Join(tidyURL(&w.URL), w.setEvents(request.Events)); err != nil {
		return WithSecret{}, err
	}
	err := s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if n, err := tx.NewSelect().Table("daemon_webhooks").Count(ctx); err != nil || n >= mostWebhooks {
			return cmp.Or[error](err, fault.New(TooMany, "The library already has %d webhooks.", n).Then("Remove one first."))
		}
		w.ID = 0
		if _, err := tx.NewInsert().Model(&w).Exec(ctx); err != nil {
			return err
		}
		if err := journal.Setting(ctx, s.app, tx, "webhook %d added", w.ID); err != nil {
			return err
		}
		// The first call opens the subscription, and has nothing to hand over.
		_, err := s.app.Library.With(tx.Store).Deliver(ctx, w.subscriber(), func(context.Context, circulation.Event) error { return errTurnOver })
		if errors.Is(err, errTurnOver) {
			return nil
		}
		return err
	})
	if err != nil {
		return WithSecret{}, err
	}
	described, err := s.describe(ctx, w)
	return WithSecret{described, w.Secret}, err
}

func tidyURL(address *string) *fault.Error {
	if bad := text.Line("url", address, 2000); bad != nil {
		return bad
	}
	return outbound.CheckURL("url", *address)
}

func (w *row) setEvents(events []string) *fault.Error {
	known := slices.Concat(Groups, journal.Actions)
	for _, t := range circulation.EventTypes() {
		known = append(known, string(t))
	}
	for _, name := range events {
		if slices.Contains(known, name) {
			continue
		}
		refusal := fault.Invalid("events", "There is no event called %q.", name)
		if nearest := text.Nearest(name, known); nearest != "" {
			return refusal.Then("Did you mean %s?", nearest)
		}
		return refusal.Then("Use a type such as loan.checked_out, or one of the groups %s.", strings.Join(Groups, ", "))
	}
	w.Events = strings.Join(slices.Compact(slices.Sorted(slices.Values(events))), " ")
	return nil
}

// UpdateRequest changes the parts that it gives. Any change has a failing event tried again at once.
type UpdateRequest struct {
	WebhookID int64     `json:"webhook_id"`
	URL       *string   `json:"url,omitempty"`
	Events    *[]string `json:"events,omitempty"`
	// Paused holds events back, without losing any.
	Paused *bool `json:"paused,omitempty"`
}

// Update changes a webhook, which keeps its place among the events.
func (s *Service) Update(ctx context.Context, request UpdateRequest) (Webhook, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err != nil {
		return Webhook{}, err
	}
	w.URL, w.Paused, w.NextAt = *cmp.Or(request.URL, &w.URL), *cmp.Or(request.Paused, &w.Paused), 0
	if err := fault.Join(tidyURL(&w.URL), w.setEvents(*cmp.Or(request.Events, new(strings.Fields(w.Events))))); err != nil {
		return Webhook{}, err
	}
	return s.saved(ctx, w, "changed", "url", "events", "paused", "next_at")
}

// NothingFailing is the code for a skip when no event is failing.
const NothingFailing fault.Code = "nothing_failing"

// Skip gives up on the event that is failing, so that those behind it can go.
func (s *Service) Skip(ctx context.Context, request Request) (Webhook, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err == nil && w.FailingEvent == 0 {
		err = fault.New(NothingFailing, "No event is failing for this webhook.").Then("There is nothing to skip.")
	}
	if err != nil {
		return Webhook{}, err
	}
	w.SkippedEvent, w.NextAt = w.FailingEvent, 0
	return s.saved(ctx, w, "moved past a failing event", "skipped_event", "next_at")
}

// rotationOverlap is how long requests are signed with the old secret as well as the new.
const rotationOverlap = 24 * time.Hour

// Rotate gives a webhook a new secret.
func (s *Service) Rotate(ctx context.Context, request Request) (WithSecret, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err != nil {
		return WithSecret{}, err
	}
	w.Secret, w.OldSecret, w.OldSecretEnds = newSecret(), w.Secret, s.app.Library.Now().Add(rotationOverlap).Unix()
	described, err := s.saved(ctx, w, "given a new secret", "secret", "old_secret", "old_secret_ends")
	return WithSecret{described, w.Secret}, err
}

// Secret returns the secret that a receiver checks signatures with.
func (s *Service) Secret(ctx context.Context, request Request) (string, error) {
	w, err := s.find(ctx, request.WebhookID)
	return w.Secret, err
}

// Remove deletes a webhook, with the events that were waiting for it.
func (s *Service) Remove(ctx context.Context, request Request) (Request, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err != nil {
		return request, err
	}
	return request, s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if _, err := tx.NewDelete().Model(&w).WherePK().Exec(ctx); err != nil {
			return err
		}
		if err := journal.Setting(ctx, s.app, tx, "webhook %d removed", w.ID); err != nil {
			return err
		}
		return s.app.Library.With(tx.Store).Unsubscribe(ctx, w.subscriber())
	})
}

func (s *Service) save(ctx context.Context, w row, columns ...string) error {
	return s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error { return w.store(ctx, tx, columns) })
}

func (w row) store(ctx context.Context, tx daemondb.Tx, columns []string) error {
	_, err := tx.NewUpdate().Model(&w).Column(columns...).WherePK().Returning("NULL").Exec(ctx)
	return err
}

// saved is save for a change that somebody asked for, which the audit log keeps.
func (s *Service) saved(ctx context.Context, w row, change string, columns ...string) (Webhook, error) {
	err := s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if err := w.store(ctx, tx, columns); err != nil {
			return err
		}
		return journal.Setting(ctx, s.app, tx, "webhook %d %s", w.ID, change)
	})
	if err != nil {
		return Webhook{}, err
	}
	return s.describe(ctx, w)
}
