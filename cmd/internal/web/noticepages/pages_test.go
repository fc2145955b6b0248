package noticepages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestACheckoutIsMailedOnceTheServerIsUp(t *testing.T) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, opened apptest.Library) {
		l := start(t, opened)
		token := l.Token(t, role.Admin, "")
		l.mail.Fail(outboundtest.AtGreeting, outboundtest.HangUp)
		if status, body := l.Call(t, token, "POST /checkouts", `{"card": "ana", "barcode": "B1"}`); status != http.StatusCreated {
			t.Fatal(status, body)
		}
		l.until("a call", func() bool { return l.mail.Calls() > 0 })
		l.wantMetric("carrel_notices_backlog", 1)
		l.mail.Fail(outboundtest.AtGreeting, 0)
		if letter := l.nextLetter(); letter.To != "ana@example.org" || letter.Subject != "You have borrowed Emma <i>" {
			t.Errorf("got %+v", letter)
		}
		l.until("the record", func() bool {
			_, body := l.Call(t, token, "GET /notices?state=sent&card=ana", "")
			return strings.Contains(body, `"total":1`)
		})
		l.wantMetric("carrel_notices_backlog", 0)
		l.wantMetric("carrel_notices_sent_total", 1)
	})
}

// wantMetric checks the sum over the channels.
func (l library) wantMetric(name string, want float64) {
	l.t.Helper()
	families := must(l.Metrics.Gather())
	got, found := 0.0, false
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			if family.GetName() == name {
				got, found = got+metric.GetGauge().GetValue()+metric.GetCounter().GetValue(), true
			}
		}
	}
	if !found || got != want {
		l.t.Errorf("%s is %v, want %v", name, got, want)
	}
}

func TestAReminderReachesTheChosenChannels(t *testing.T) {
	l := startOnSQLite(t)
	must(l.App.Library.RecordLoan(t.Context(), circulation.RecordLoanRequest{Card: "ana", Barcode: "B1", DueOn: calendar.NewDate(2027, time.January, 2)}))
	ana, librarian := webtest.LogIn(t, l.Running, l.ana), webtest.As(t, l.Running, role.Librarian)
	ana.Get("/account/messages").Want(200, "You have no messages", "ana@example.org")
	ana.Post("/account/messages/channels", "sms", "yes", "in_account", "yes").Want(200, "Your choices are saved")

	librarian.Get("/reminders").Want(200, "Emma &lt;i&gt;", "Was due 2 Jan 2027")
	librarian.Post("/reminders").Want(422, "whom to remind")
	librarian.Post("/reminders", "cards", "ana").Want(200, "Reminded 1 member of 1 loan.")
	librarian.Post("/reminders", "all", "yes").Want(200, "1 member had already been reminded today")

	l.until("a text", func() bool { return len(l.twilio.Take()) == 1 })
	l.untilPage(ana, "/account", "You have 1 unread message")
	ana.Get("/account/messages").Want(200, "Unread")
	ana.Post("/account/messages/read").Want(200, "Fine so far: 1.00 USD", "Emma &lt;i&gt;").Lacks("Unread")
	if letters := l.mail.Take(); len(letters) != 0 {
		t.Errorf("mail went although it was not chosen: %+v", letters)
	}
}

func TestAMemberReachesOnlyTheirOwnMessagesAndChoices(t *testing.T) {
	l := startOnSQLite(t)
	token := l.Token(t, role.Member, l.join("ben", role.Member).Card)
	for pattern, body := range map[string]string{
		"GET /members/%s/messages": "", "POST /members/%s/messages/read": "{}", "GET /members/%s/channels": "", "PATCH /members/%s/channels": `{"email": false}`,
	} {
		own, _ := l.Call(t, token, fmt.Sprintf(pattern, "ben"), body)
		if other, _ := l.Call(t, token, fmt.Sprintf(pattern, "ana"), body); own != http.StatusOK || other != http.StatusForbidden {
			t.Errorf("%s: %d for their own, %d for another's", pattern, own, other)
		}
	}
}

func TestAClerkChoosesForAMember(t *testing.T) {
	l := startOnSQLite(t)
	clerk := webtest.As(t, l.Running, role.Clerk)
	clerk.Post("/notices/channels", "card", "ana", "sms", "yes").Want(200, "choice of notices is saved", "By text message").Lacks("Send a reminder")
	if _, got := l.Call(t, l.Token(t, role.Clerk, ""), "GET /members/ana/channels", ""); strings.TrimSpace(got) != `{"email":false,"sms":true,"account":false}` {
		t.Errorf("got %s", got)
	}
}

func TestStaffSeeAndRetryAFailedNotice(t *testing.T) {
	l := startOnSQLite(t)
	clerk := webtest.As(t, l.Running, role.Clerk)
	l.mail.Fail(outboundtest.AtRecipient, 550)
	must(l.App.Library.CheckOut(t.Context(), circulation.CheckOutRequest{Card: "ana", Barcode: "B1"}))
	l.untilPage(clerk, "/notices?state=failed", "1 notice by e-mail could not be sent.")
	clerk.Get("/notices?card=ana").Want(200, "The mail server refused the message").Lacks("Emma")
	clerk.Get("/notices?card=nobody").Want(404, "nobody")
	l.mail.Fail(outboundtest.AtRecipient, 0)
	clerk.Post("/notices/retry", "all", "yes").Want(200, "1 notice will be tried again", "There are no failed notices")
	l.nextLetter()
}

func TestAnAdministratorTestsAndEdits(t *testing.T) {
	l := startOnSQLite(t)
	admin := webtest.As(t, l.Running, role.Admin)
	admin.Post("/admin/notices/test", "to", "me@example.org").Want(200, "was accepted")
	admin.Post("/admin/notices/test", "to", "+1 202 555 0142").Want(200, "was accepted")
	if letters, texts := l.mail.Take(), l.twilio.Take(); len(letters) != 1 || len(texts) != 1 {
		t.Errorf("got %v and %v", letters, texts)
	}
	l.twilio.Fail(http.StatusUnauthorized, 20003)
	admin.Post("/admin/notices/test", "to", "+1 202 555 0142").Want(409, "20003")

	admin.Post("/admin/notices/schedule", "due_soon_days", "3", "overdue_days", "1, x").Want(422, "not a number of days", `value="1, x"`)
	admin.Post("/admin/notices/schedule", "due_soon_days", "3", "overdue_days", "14 2").Want(200, `value="2, 14"`)

	const path = "/admin/notices/wording/overdue"
	admin.Get(path).Want(200, "Overdue: Persuasion and 1 more", "Fine so far: 3.00 USD")
	admin.Post(path, "do", "preview", "subject", "Late: {count}").Want(200, "Late: 2", "Not saved yet")
	admin.Get(path).Lacks("Late: 2")
	wording := []string{"do", "save", "by_email", "yes", "body", "{items}", "item", "{title}", "sms", "{titles}", "subject"}
	admin.Post(path, append(wording, "Late: {cuont}")...).Want(422, "Did you mean {count}?", `value="Late: {cuont}"`)
	admin.Post(path, append(wording, "Late: {count}")...).Want(200, "The wording is saved", "Late: 2")
	admin.Post(path, "do", "reset").Want(200, "Overdue: Persuasion")
	admin.Get("/admin/notices/wording/birthday").Want(404)
}
