package notices

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

func TestLoansCloseTogetherShareAMessage(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "")
		d.lend("ben", "Kim")
		d.lend("ana", "Emma")
		d.after(2 * time.Second)
		d.lend("ana", "{name}")
		d.after(2 * time.Second)
		letter := d.after(time.Second, "You have borrowed Emma and 1 more")[0]
		want := "Dear ana,\n\nYou have borrowed:\n\nEmma\nBarcode: Emma\nDue: Mon 18 Jan 2027\n\n{name}\nBarcode: {name}\nDue: Mon 18 Jan 2027\n\nLibrary"
		if letter.To != "ana@example.org" || letter.Body != want {
			t.Errorf("to %s:\n%s", letter.To, letter.Body)
		}
		d.after(time.Hour)
		if all := must(d.List(t.Context(), ListRequest{})); all.Total != 1 {
			t.Errorf("the notices are %+v", all)
		}
	})
}

func TestAnEventDeliveredTwiceIsToldOnce(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.lend("ana", "Emma")
		d.after(gather, "You have borrowed Emma")
		must(d.DB.Exec(t.Context(), "UPDATE carrel_subscriptions SET event_position = 0"))
		d.after(gather)
	})
}

func TestHolds(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "")
		d.lend("ben", "Emma", "Kim", "Ulysses")
		holds := map[string]int64{}
		for _, title := range []string{"Emma", "Kim", "Ulysses"} {
			holds[title] = must(d.sdk().PlaceHold(t.Context(), circulation.PlaceHoldRequest{Card: "ana", Barcode: title})).ID
		}
		d.takeBack("Emma")
		d.takeBack("Kim")
		must(d.sdk().CancelHold(t.Context(), circulation.CancelHoldRequest{HoldID: holds["Kim"]}))
		wantWords(t, d.after(gather, "Ready to collect: Emma")[0].Body, "Collect from: Main library\nCollect by: Mon 11 Jan 2027")

		must(d.sdk().CancelHold(t.Context(), circulation.CancelHoldRequest{HoldID: holds["Ulysses"], Decline: true, Reason: "Damaged"}))
		wantWords(t, d.after(gather, "We cannot supply Ulysses")[0].Body, "Reason: Damaged")

		d.Clock.Add(8 * day)
		must(d.sdk().CatchUp(t.Context()))
		d.after(gather, "No longer held: Emma")
	})
}

func TestRecallAndLoss(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.record("ana", "Emma", 40)
		d.after(day)
		must(d.sdk().Recall(t.Context(), circulation.RecallRequest{Barcode: "Emma"}))
		d.after(gather, "Recalled: Emma")
		must(d.sdk().DeclareLost(t.Context(), circulation.DeclareLostRequest{Barcode: "Emma"}))
		d.after(gather, "Recorded as lost: Emma")
	})
}

func TestMembersChooseTheirChannels(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "ben@example.org")
		d.record("ana", "Emma", 3)
		d.record("ben", "Kim", 3)
		must(d.Choose(t.Context(), ChooseRequest{Card: "ana", Email: new(false), SMS: new(true), Account: new(false)}))
		d.after(day, "Due Thu 7 Jan 2027: Kim")
		if texts := d.twilio.Take(); len(texts) != 1 || texts[0].Get("To") != "+12025550142" || texts[0].Get("Body") != "Library: please return or renew Emma by Thu 7 Jan 2027." {
			t.Errorf("the texts are %v", texts)
		}
		unread := func(card string) int {
			return must(d.Messages(t.Context(), MessagesRequest{Card: card, Unread: true})).Total
		}
		if unread("ana") != 0 || unread("ben") != 1 {
			t.Errorf("unread: %d and %d", unread("ana"), unread("ben"))
		}
		if must(d.MarkRead(t.Context(), MarkReadRequest{Card: "ben"})); unread("ben") != 0 {
			t.Error("it is still unread")
		}
	})
}

func TestSMSNeedsANumberAndStopsWhenAsked(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		must(d.sdk().AddMember(t.Context(), circulation.AddMemberRequest{Card: "ben", Details: members.Details{FirstName: "Ben", Phone: "07700 900123"}}))
		request := ChooseRequest{Card: "ben", SMS: new(true)}
		if _, err := d.Choose(t.Context(), request); !errors.Is(err, fault.InvalidInput) {
			t.Errorf("without a calling code: %v", err)
		}
		must(d.PutSchedule(t.Context(), Schedule{DueSoonDays: 2, OverdueDays: []int{1}, CallingCode: "+44"}))
		must(d.Choose(t.Context(), request))
		d.record("ben", "Kim", 3)
		d.twilio.Fail(http.StatusBadRequest, 21610)
		d.after(day)
		wantWords(t, d.inState(Failed)[0].Problem, "STOP", "+447700900123")
		if must(d.Choices(t.Context(), CardRequest{"ben"})).SMS {
			t.Error("SMS is still chosen")
		}
	})
}

func TestTurningMailOnSendsNoBacklog(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.restart()
		d.lend("ana", "Emma")
		d.record("ana", "Kim", 0)
		d.after(gather)
		// This loan's event, and the next day's round, are still waiting when mail is turned on.
		d.lend("ana", "Ulysses")
		d.Clock.Add(day)
		d.restart(Email)
		d.after(time.Hour)
		d.after(6*day, "Overdue: Kim")
	})
}

func TestAnImportSendsNoBacklog(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		// No daemon has run for a month, so its next round covers days on which these loans would have been told of.
		d.Clock.Add(30 * day)
		for title, days := range map[string]int{"Emma": 2, "Kim": -1, "Ulysses": -6, "Walden": -400} {
			d.record("ana", title, days)
		}
		d.Clock.Add(2 * time.Hour)
		if done := must(d.sdk().CatchUp(t.Context())); done.Lost != 1 {
			t.Fatalf("scheduled work did %+v", done)
		}
		d.after(time.Hour)
		if all := must(d.List(t.Context(), ListRequest{})); all.Total != 0 {
			t.Errorf("the notices are %+v", all)
		}
		d.after(day, "Overdue: Ulysses")
	})
}

func TestNoticesGoWithTheirMemberAndExpire(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.member("ben", "ben@example.org")
		d.record("ana", "Emma", 3)
		d.record("ben", "Kim", 3)
		d.after(day, "Due Thu 7 Jan 2027: Emma", "Due Thu 7 Jan 2027: Kim")
		d.takeBack("Emma")
		d.takeBack("Kim")
		d.lend("ben", "Ulysses")
		d.takeBack("Ulysses")
		must(d.sdk().EraseMember(t.Context(), circulation.EraseMemberRequest{Card: "ben"}))
		left := func(table string) int { return int(must(d.DB.NewSelect().Table(table).Count(t.Context()))) }
		if d.after(29 * day); left("daemon_notices") != 2 {
			t.Errorf("%d notices are left, want ana's two", left("daemon_notices"))
		}
		if d.after(2 * day); left("daemon_notices")+left("daemon_notice_occasions") != 0 {
			t.Error("something is left after a month")
		}
	})
}

func TestIdleWorkWritesNothing(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.lend("ana", "Emma")
		d.after(gather, "You have borrowed Emma")
		// While this transaction is open, any other that wrote would wait for it.
		d.check(d.DB.Update(t.Context(), func(ctx context.Context, tx daemondb.Tx) error {
			if d.DB.Postgres {
				must(tx.NewRaw("LOCK daemon_notices, daemon_notice_occasions, daemon_password_resets, daemon_settings, carrel_subscriptions IN EXCLUSIVE MODE").Exec(ctx))
			}
			bounded, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			d.Clock.Add(time.Hour)
			return d.work(bounded)
		}))
	})
}
