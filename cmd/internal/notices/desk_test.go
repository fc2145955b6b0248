package notices

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// desk is a library whose notices are moved on by hand, with a real mail server and the stand-in for Twilio.
type desk struct {
	apptest.Library
	*Service
	t      *testing.T
	mail   *outboundtest.MailServer
	twilio *outboundtest.Twilio
}

func eachDesk(t *testing.T, test func(*testing.T, *desk)) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		d := &desk{Library: library, t: t, mail: outboundtest.NewMailServer(t, outboundtest.MailOptions{}), twilio: outboundtest.NewTwilio(t)}
		d.restart(Email, SMS)
		d.member("ana", "ana@example.org")
		test(t, d)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (d *desk) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *desk) sdk() *circulation.Library { return d.App.Library }

// restart replaces the service, as a new daemon with those channels would.
func (d *desk) restart(channels ...Channel) {
	senders := Senders{
		Email: must(outbound.NewSMTP(outbound.SMTPConfig{URL: "smtp://" + d.mail.Addr, From: "library@example.org"})),
		SMS:   must(outbound.NewTwilio(d.twilio.Config)),
	}
	maps.DeleteFunc(senders, func(c Channel, _ outbound.Sender) bool { return !slices.Contains(channels, c) })
	d.Service = New(d.App, senders)
	d.check(d.begin(d.t.Context()))
}

func (d *desk) member(card, email string) members.Member {
	return must(d.sdk().AddMember(d.t.Context(), circulation.AddMemberRequest{Card: card, Details: members.Details{FirstName: card, Email: email, Phone: "+1 202 555 0142"}}))
}

// shelve adds a title with one copy, whose barcode is its name.
func (d *desk) shelve(title string) {
	must(d.sdk().AddTitle(d.t.Context(), circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: title}, Copies: []catalog.CopyDetails{{Barcode: title}}}))
}

func (d *desk) lend(card string, titles ...string) {
	for _, title := range titles {
		d.shelve(title)
		must(d.sdk().CheckOut(d.t.Context(), circulation.CheckOutRequest{Card: card, Barcode: title}))
	}
}

// record imports a loan that is due so many days from today.
func (d *desk) record(card, title string, days int) {
	d.shelve(title)
	due := calendar.DateOf(d.Clock.Now()).AddDays(days)
	must(d.sdk().RecordLoan(d.t.Context(), circulation.RecordLoanRequest{Card: card, Barcode: title, DueOn: due}))
}

func (d *desk) takeBack(title string) {
	must(d.sdk().CheckIn(d.t.Context(), circulation.CheckInRequest{Barcode: title}))
}

// work does what a daemon's jobs would.
func (s *Service) work(ctx context.Context) error {
	err := errors.Join(s.takeEvents(ctx), s.makeRounds(ctx), s.tidy(ctx))
	for channel := range s.outlets {
		err = errors.Join(err, s.sendDue(ctx, channel))
	}
	return err
}

// after moves the clock on, works, and fails the test unless the mail that goes has the subjects.
func (d *desk) after(wait time.Duration, subjects ...string) []outboundtest.Letter {
	d.t.Helper()
	d.Clock.Add(wait)
	d.check(d.work(d.t.Context()))
	letters, got := d.mail.Take(), []string(nil)
	for _, letter := range letters {
		got = append(got, letter.Subject)
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(subjects))) {
		d.t.Fatalf("at %v the mail was %q, want %q", d.Clock.Now(), got, subjects)
	}
	return letters
}

const gather = 3 * time.Second

func (d *desk) wantAlerts(kinds ...string) {
	d.t.Helper()
	var got []string
	for _, alert := range must(d.alerts(d.t.Context())) {
		got = append(got, alert.Kind)
	}
	if !slices.Equal(got, kinds) {
		d.t.Fatalf("the alerts are %q, want %q", got, kinds)
	}
}

func (d *desk) inState(state State) []Notice {
	return must(d.List(d.t.Context(), ListRequest{State: state})).Items
}

func wantWords(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text)
		}
	}
}
