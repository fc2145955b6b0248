// Package stripetest stands in for Stripe on loopback. Unlike stripe-mock, it remembers what it is told.
package stripetest

import (
	"encoding/json"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	stripe "github.com/stripe/stripe-go/v85"
)

// The credentials that a Server accepts.
const (
	Key    = "sk_test_123"
	Secret = "whsec_123"
)

// Mood is how a Server answers.
type Mood int

// The moods.
const (
	Working Mood = iota
	// Down drops each connection.
	Down
	// Slow never answers.
	Slow
	// Broken answers 500, and Busy 429.
	Broken
	Busy
	// RefusingWrites answers 400 to every POST.
	RefusingWrites
	// LosingAnswers carries out each POST, and then drops the connection.
	LosingAnswers
)

// Session is a Checkout Session.
type Session struct {
	ID            string `json:"id"`
	URL           string `json:"url"`
	Status        string `json:"status"`
	PaymentStatus string `json:"payment_status"`
	PaymentIntent string `json:"payment_intent,omitempty"`
	Amount        int64  `json:"amount_total"`
	Currency      string `json:"currency"`
	ExpiresAt     int64  `json:"expires_at"`
	// Form is the request that made it.
	Form url.Values `json:"-"`
}

// Return is a refund or a dispute.
type Return struct {
	ID            string            `json:"id"`
	Status        string            `json:"status"`
	PaymentIntent string            `json:"payment_intent"`
	Amount        int64             `json:"amount"`
	Currency      string            `json:"currency"`
	Metadata      map[string]string `json:"metadata"`
}

// Event is what a webhook carries.
type Event struct {
	Object  string `json:"object"`
	Type    string `json:"type"`
	Created int64  `json:"created"`
	// APIVersion is not the library's own, as an older account's would not be.
	APIVersion string `json:"api_version"`
	Data       struct {
		Object json.RawMessage `json:"object"`
	} `json:"data"`
}

// Signed returns the body and the signature of an event's webhook, as stripe-go makes them.
func (e Event) Signed(secret string, at time.Time) (body []byte, signature string) {
	body, _ = json.Marshal(e)
	return body, stripe.GenerateTestSignedPayload(&stripe.UnsignedPayload{Payload: body, Secret: secret, Timestamp: at}).Header
}

// Server is the stand-in. It keeps no idempotency keys, like a Stripe that has had a day to forget them.
type Server struct {
	URL string

	now      func() time.Time
	mutex    sync.Mutex
	mood     Mood
	sessions []*Session
	returns  []*Return
	events   []Event
}

// Start serves until the test ends.
func Start(t testing.TB, now func() time.Time) *Server {
	s := &Server{now: now}
	server := httptest.NewServer(s.handler())
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *Server) lock() (unlock func()) {
	s.mutex.Lock()
	return s.mutex.Unlock
}

// Be sets the mood.
func (s *Server) Be(mood Mood) {
	defer s.lock()()
	s.mood = mood
}

// Sessions returns them all, oldest first.
func (s *Server) Sessions() (all []Session) {
	defer s.lock()()
	for _, session := range s.sessions {
		all = append(all, *session)
	}
	return all
}

// Returns returns every refund and dispute, oldest first.
func (s *Server) Returns() (all []Return) {
	defer s.lock()()
	for _, r := range s.returns {
		all = append(all, *r)
	}
	return all
}

func record[Object any](s *Server, kind string, object Object) Event {
	event := Event{Object: "event", Type: kind, Created: s.now().Unix(), APIVersion: "2022-11-15"}
	event.Data.Object, _ = json.Marshal(object)
	s.events = append(s.events, event)
	return event
}

// Pay pays on the page at an address. It panics unless that is open.
func (s *Server) Pay(address string) Event {
	defer s.lock()()
	session := s.sessions[slices.IndexFunc(s.sessions, func(one *Session) bool { return one.URL == address && one.Status == "open" })]
	session.Status, session.PaymentStatus, session.PaymentIntent = "complete", "paid", strings.Replace(session.ID, "cs_", "pi_", 1)
	return record(s, "checkout.session.completed", session)
}

// Forget loses every session, as a change of account would.
func (s *Server) Forget() {
	defer s.lock()()
	s.sessions = nil
}

// Put adds or replaces a refund or, if its id begins with dp_, a dispute, as Stripe or its Dashboard would.
func (s *Server) Put(r Return) Event {
	defer s.lock()()
	return s.put(r)
}

func (s *Server) put(r Return) Event {
	s.returns = append(slices.DeleteFunc(s.returns, func(old *Return) bool { return old.ID == r.ID }), &r)
	if strings.HasPrefix(r.ID, "dp_") {
		return record(s, "charge.dispute.closed", r)
	}
	return record(s, "refund.updated", r)
}
