// Package webhooks posts the library's events to addresses that an administrator
// sets, signed by the Standard Webhooks scheme. Callers check the role.
//
// Each webhook is a subscriber of its own, so it gets its events in order and at
// least once, from one daemon at a time, and none is dropped while it is down.
package webhooks

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// Service is the webhooks of one library.
type Service struct {
	app      *app.App
	client   *http.Client
	attempts *prometheus.CounterVec
}

// New returns a service that can keep and test webhooks. Only one that is started delivers.
func New(a *app.App) *Service {
	return &Service{a, outbound.NewHTTPClient(15 * time.Second), prometheus.NewCounterVec(
		prometheus.CounterOpts{Name: "carrel_webhook_attempts_total", Help: "Attempts to deliver an event to a webhook, by outcome."}, []string{"outcome"})}
}

// Webhook describes one, without its secret.
type Webhook struct {
	ID  int64  `json:"id"`
	URL string `json:"url"`
	// Events are the types, or groups such as "loan", that it takes. None is all.
	Events    []string  `json:"events"`
	Paused    bool      `json:"paused"`
	CreatedAt time.Time `json:"created_at"`
	// Backlog counts the events that it has yet to be offered, whether or not it takes their types.
	Backlog int `json:"backlog"`
	// The rest are set while an event is failing.
	FailingSince time.Time `json:"failing_since,omitzero"`
	NextAttempt  time.Time `json:"next_attempt,omitzero"`
	Problem      string    `json:"problem,omitempty"`
}

// WithSecret is a webhook with the secret that signs its requests.
type WithSecret struct {
	Webhook
	Secret string `json:"secret"`
}

type row struct {
	bun.BaseModel `bun:"table:daemon_webhooks"`

	ID                         int64 `bun:",pk,autoincrement"`
	URL, Events                string
	Secret, OldSecret          string
	OldSecretEnds, CreatedAt   int64
	Paused                     bool
	Failures                   int
	FailingSince, NextAt       int64
	FailingEvent, SkippedEvent int64
	Problem                    string
}

func (w row) subscriber() string { return fmt.Sprint("webhook ", w.ID) }

// Request names a webhook.
type Request struct {
	WebhookID int64 `json:"webhook_id"`
}

// NotFound is the code for a webhook that does not exist.
const NotFound fault.Code = "webhook_not_found"

func (s *Service) find(ctx context.Context, id int64) (w row, err error) {
	if err = s.app.DB.NewSelect().Model(&w).Where("id = ?", id).Scan(ctx); errors.Is(err, sql.ErrNoRows) {
		return w, fault.New(NotFound, "There is no webhook numbered %d.", id).Then("See the numbers in the list of webhooks.")
	}
	return w, storage.Fault(err)
}

func (s *Service) all(ctx context.Context) (rows []row, err error) {
	err = s.app.DB.NewSelect().Model(&rows).Order("id").Scan(ctx)
	return rows, storage.Fault(err)
}

// Get returns a webhook.
func (s *Service) Get(ctx context.Context, request Request) (Webhook, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err != nil {
		return Webhook{}, err
	}
	return s.describe(ctx, w)
}

// List returns them all, oldest first.
func (s *Service) List(ctx context.Context) ([]Webhook, error) {
	rows, err := s.all(ctx)
	all := make([]Webhook, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		all[i], err = s.describe(ctx, rows[i])
	}
	return all, err
}

func (s *Service) describe(ctx context.Context, w row) (Webhook, error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return Webhook{}, err
	}
	local := func(unix int64) (t time.Time) {
		if unix != 0 {
			t = time.Unix(unix, 0).In(current.Zone())
		}
		return t
	}
	backlog, err := s.app.Library.Backlog(ctx, w.subscriber())
	return Webhook{w.ID, w.URL, strings.Fields(w.Events), w.Paused, local(w.CreatedAt), backlog, local(w.FailingSince), local(w.NextAt), w.Problem}, err
}

func (s *Service) now() int64 { return s.app.Library.Now().Unix() }
