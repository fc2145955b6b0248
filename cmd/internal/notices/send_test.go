package notices

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/members"
)

func TestMailGoesSoonAfterTheServerIsBack(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "ben@example.org")
		d.mail.Fail(outboundtest.AtGreeting, outboundtest.HangUp)
		d.lend("ana", "Emma")
		d.lend("ben", "Kim")
		d.after(gather)
		if d.after(time.Second); d.mail.Calls() != 1 {
			t.Errorf("a server that is down was called %d times at once", d.mail.Calls())
		}
		d.wantAlerts()
		for range 12 {
			d.after(4 * time.Hour)
		}
		d.wantAlerts("notices_delayed")
		d.restart(Email)
		d.after(10 * time.Second)
		d.mail.Fail(outboundtest.AtGreeting, 0)
		d.after(10*time.Second, "You have borrowed Emma", "You have borrowed Kim")
		d.wantAlerts()
	})
}

func TestANoticeIsCheckedJustBeforeItIsSent(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		for _, card := range []string{"ben", "cy", "di"} {
			d.member(card, card+"@example.org")
			d.record(card, "Book-"+card, 3)
		}
		d.record("ana", "Emma", 0)
		d.record("ana", "Kim", 0)
		d.mail.Fail(outboundtest.AtGreeting, 421)
		d.after(day)

		d.takeBack("Emma")
		must(d.sdk().UpdateMember(t.Context(), circulation.UpdateMemberRequest{Card: "ana", Details: members.Details{FirstName: "Ana", Email: "new@example.org"}}))
		must(d.sdk().Renew(t.Context(), circulation.RenewRequest{Barcode: "Book-ben"}))
		must(d.Choose(t.Context(), ChooseRequest{Card: "cy", Email: new(false)}))
		d.takeBack("Book-di")
		d.mail.Fail(outboundtest.AtGreeting, 0)
		letter := d.after(day, "Overdue: Kim")[0]
		if wantWords(t, letter.Body, "Fine so far: 1.00 USD"); letter.To != "new@example.org" || len(d.inState(Dropped)) != 3 {
			t.Errorf("it went to %s, and these were dropped: %+v", letter.To, d.inState(Dropped))
		}
	})
}

func TestADeferredNoticeBacksOffAndEndsAsAnAlert(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.mail.Fail(outboundtest.AtRecipient, 450)
		d.lend("ana", "Emma")
		for i, step := range []struct {
			wait  time.Duration
			calls int
		}{{gather, 1}, {9 * time.Second, 1}, {time.Second, 2}, {19 * time.Second, 2}, {time.Second, 3}} {
			d.restart(Email)
			if d.after(step.wait); d.mail.Calls() != step.calls {
				t.Fatalf("step %d: %d calls, want %d", i, d.mail.Calls(), step.calls)
			}
		}
		d.after(3 * day)
		d.wantAlerts("notices_failed")
		wantWords(t, d.inState(Failed)[0].Problem, "450")

		d.mail.Fail(outboundtest.AtRecipient, 0)
		d.after(time.Hour)
		must(d.Retry(t.Context(), FailedRequest{All: true}))
		d.after(0, "You have borrowed Emma")
		d.wantAlerts()
	})
}

func TestARefusedNoticeFailsAtOnce(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		var logged bytes.Buffer
		d.Log = slog.New(slog.NewTextHandler(&logged, nil))
		d.mail.Fail(outboundtest.AtRecipient, 550)
		d.lend("ana", "Emma")
		d.after(gather)
		d.wantAlerts("notices_failed")
		if !strings.Contains(logged.String(), "failed") || strings.Contains(logged.String(), "ana") {
			t.Errorf("the log is %s", &logged)
		}
		request := FailedRequest{NoticeID: d.inState(Failed)[0].ID}
		must(d.Dismiss(t.Context(), request))
		d.wantAlerts()
		if _, err := d.Retry(t.Context(), request); !errors.Is(err, NotFound) {
			t.Errorf("retrying a dismissed notice: %v", err)
		}
	})
}

func TestAMisconfiguredServiceIsLeftAloneUntilATestPasses(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.mail.Fail(outboundtest.AtSender, 553)
		d.lend("ana", "Emma")
		for range 30 {
			d.after(time.Minute)
		}
		if _, err := d.Test(t.Context(), TestRequest{"admin@example.org"}); !errors.Is(err, DeliveryFailed) || d.mail.Calls() > 9 {
			t.Errorf("after %d calls the test gave %v", d.mail.Calls(), err)
		}
		d.mail.Fail(outboundtest.AtSender, 0)
		must(d.Test(t.Context(), TestRequest{"admin@example.org"}))
		d.after(0, "A test from Library", "You have borrowed Emma")
	})
}

func TestTwilioIsLeftAloneAsLongAsItAsks(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		must(d.Choose(t.Context(), ChooseRequest{Card: "ana", Email: new(false), SMS: new(true)}))
		d.record("ana", "Emma", 3)
		d.twilio.Fail(http.StatusTooManyRequests, 20429)
		d.after(day)
		d.twilio.Fail(0, 0)
		d.after(39 * time.Second)
		early := len(d.twilio.Take())
		if d.after(time.Second); early != 0 || len(d.twilio.Take()) != 1 {
			t.Errorf("it was not sent at 40 seconds; %d went before", early)
		}
	})
}

func TestANoticeHeldByADaemonThatDiedIsSentLater(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.lend("ana", "Emma")
		d.after(0)
		must(d.DB.Exec(t.Context(), "UPDATE daemon_notices SET holder = 'dead', next_at = ?", d.from(holdTime)))
		d.lend("ana", "Kim")
		d.after(holdTime-time.Second, "You have borrowed Kim")
		d.after(time.Second, "You have borrowed Emma")
	})
}

func TestDaemonsThatShareADatabaseSendEachNoticeOnce(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		var want []string
		for i := range 15 {
			card := fmt.Sprint("m", i)
			d.member(card, card+"@example.org")
			d.lend(card, "New"+card)
			d.record(card, "Old"+card, 0)
			want = append(want, "You have borrowed New"+card, "Overdue: Old"+card)
		}
		d.Clock.Add(day)
		var group errgroup.Group
		for range 3 {
			other := apptest.Open(t, d.Location, "university")
			other.Clock.Set(d.Clock.Now())
			group.Go(func() error { return New(other.App, d.senders).work(t.Context()) })
		}
		d.check(group.Wait())
		d.after(0, want...)
	})
}
