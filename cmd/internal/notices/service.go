// Package notices tells members about their loans and holds: by e-mail, by SMS and in their accounts.
//
// Events and a daily round queue notices, which hold only ids. A notice is checked against
// the library and put into words just before it is sent, so it is never stale. Any
// number of daemons may share the queue: each notice is held by one while it is sent.
//
// Callers check roles. Where a call names a member, the library checks that the actor may see them.
package notices

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
)

// Channel is a way of reaching a member.
type Channel string

// The channels.
const (
	Email   Channel = "email"
	SMS     Channel = "sms"
	Account Channel = "account"
)

// Channels lists them all.
var Channels = []Channel{Email, SMS, Account}

// Label names the channel in a sentence.
func (c Channel) Label() string {
	return map[Channel]string{Email: "e-mail", SMS: "SMS", Account: "account"}[c]
}

// Senders holds the services that are set up. The Account channel needs none.
type Senders map[Channel]outbound.Sender

// Service is the notices of one library, as one program sees them.
type Service struct {
	app     *app.App
	senders Senders
	outlets map[Channel]*outlet
	counts  counts
	// hourlyThrough is how far this daemon has looked for hourly loans falling due.
	hourlyThrough time.Time
}

// New returns a service that can queue and list notices. Only one that is started sends them.
func New(a *app.App, senders Senders) *Service {
	s := &Service{app: a, senders: senders, outlets: map[Channel]*outlet{Account: {}}, counts: newCounts()}
	for channel := range senders {
		s.outlets[channel] = &outlet{}
	}
	return s
}

// Has reports whether this program can send by a channel.
func (s *Service) Has(channel Channel) bool { return s.outlets[channel] != nil }

// Start adds the service's work, alerts and metrics to a daemon that is not yet serving.
func (s *Service) Start(ctx context.Context) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	s.app.Every("notice events", time.Second, s.takeEvents)
	s.app.Every("notice rounds", time.Minute, s.makeRounds)
	s.app.Every("notice tidying", time.Hour, s.tidy)
	for channel := range s.outlets {
		s.app.Every("notices by "+string(channel), time.Second, func(ctx context.Context) error { return s.sendDue(ctx, channel) })
	}
	s.app.AlertFrom(s.alerts)
	s.registerMetrics()
	return nil
}

// begin fixes the moment from which notices are owed, so that no backlog is ever sent.
func (s *Service) begin(ctx context.Context) error {
	if err := s.announceChannels(ctx, true); err != nil {
		return err
	}
	if _, err := s.nextRound(ctx); err != nil {
		return err
	}
	// The first call opens the subscription. Events that are already waiting are left for the job.
	_, err := s.app.Library.Deliver(ctx, subscriber, func(context.Context, circulation.Event) error { return errNotYet })
	if errors.Is(err, errNotYet) {
		return nil
	}
	return err
}

var errNotYet = errors.New("the daemon is not running yet")

// channelsOn says since when, in Unix seconds, each channel has been set up. Commands, which have no senders, go by it too.
const channelsOn settings.Setting[map[Channel]int64] = "notices.channels"

// announceChannels records this daemon's channels as on and, if asked, the others as off. It writes only a change.
func (s *Service) announceChannels(ctx context.Context, othersOff bool) error {
	stored, err := channelsOn.Get(ctx, s.app.DB.Queries)
	on := map[Channel]int64{}
	if !othersOff {
		maps.Copy(on, stored)
	}
	for channel := range s.outlets {
		on[channel] = cmp.Or(stored[channel], s.now())
	}
	if err != nil || maps.Equal(on, stored) {
		return err
	}
	return s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error { return channelsOn.Put(ctx, tx, on) })
}

func (s *Service) now() int64 { return s.app.Library.Now().Unix() }

func (s *Service) ago(d time.Duration) int64 { return s.app.Library.Now().Add(-d).Unix() }

func (s *Service) from(d time.Duration) int64 { return s.app.Library.Now().Add(d).Unix() }

const day = 24 * time.Hour
