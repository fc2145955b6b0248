package payments_test

import (
	"bytes"
	"net/http"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay/stripetest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func (d *till) serve() daemontest.Running {
	return daemontest.Start(d.t, d.Library, "--stripe-key="+stripetest.Key, "--stripe-webhook-secret="+stripetest.Secret, "--stripe-url="+d.server.URL)
}

func TestPayingAndRefundingOnThePages(t *testing.T) {
	each(t, func(d *till) {
		running := d.serve()
		ann := webtest.LogIn(d.t, running, must(d.App.Library.Member(d.ctx, circulation.MemberRequest{Card: "ann"})))
		ann.Get("/account/fines").Want(200, "Pay by card", payments.PayPath)
		ann.Get("/account/fines/pay").Want(200, `value="5.00"`)
		ann.Post("/account/fines/pay", "amount", "0.25").Want(409, "The least that can be paid by card is 0.50 USD")
		ann.Post("/account/fines/pay", "amount", "0").Want(422, "The amount is zero")
		left := ann.Post("/account/fines/pay", "amount", "5").Want(200)
		session := d.server.Sessions()[0]
		d.want("where she is sent", left.Header.Get("Refresh"), "0; url="+session.URL)
		back := strings.TrimPrefix(session.Form.Get("success_url"), running.URL)
		ann.Get(back).Want(200, "has not confirmed")
		d.payCash("ann", "2")
		d.server.Pay(session.URL)
		ann.Get(back).Want(200, "$5.00 has been received", "Receipt 2", "$2.00 in credit")
		ann.Get("/account/fines/pay").Want(200, "You owe nothing")
		webtest.As(d.t, running, role.Member).Get(back).Want(404).Lacks("Reader ann")

		librarian, page := webtest.As(d.t, running, role.Librarian), payments.ListPath+"/"+path.Base(back)
		librarian.Get(payments.ListPath+"?q=2").Want(200, "Reader ann", page)
		librarian.Post(page, "amount", "3").Want(409, "Only 2.00 can go back")
		librarian.Post(page, "key", "once").Want(200, "$2.00 is going back to the card", "Partly refunded")
		librarian.Post(payments.ListPath).Want(200, "Carrel and Stripe agree")
		ann.Post(page).Want(403)
	})
}

func TestPayingThroughTheAPI(t *testing.T) {
	each(t, func(d *till) {
		running := d.serve()
		ann, bob, admin := running.Token(d.t, role.Member, "ann"), running.Token(d.t, role.Member, "bob"), running.Token(d.t, role.Admin, "")
		call := func(token, pattern, body string, status int, phrase string, headers ...string) string {
			d.t.Helper()
			got, answer := running.Call(d.t, token, pattern, body, headers...)
			if got != status || !strings.Contains(answer, phrase) {
				d.t.Errorf("%s: got %d %s, want %d with %s", pattern, got, answer, status, phrase)
			}
			return answer
		}
		call(bob, "POST /online-payments", `{"card": "ann"}`, 403, "not your account")
		first := call(ann, "POST /online-payments", `{"card": "ann"}`, 201, `"amount":"5.00"`, "Idempotency-Key", "k")
		session := d.server.Sessions()[0]
		body, signature := d.server.Pay(session.URL).Signed(stripetest.Secret, time.Now())
		webtest.Public(d.t, running).Send(http.MethodPost, payments.WebhookPath, "application/json", bytes.NewReader(body), "Stripe-Signature", signature).Want(200)
		d.want("the balance", d.owes("ann"), "0.00")
		call(ann, "POST /online-payments", `{"card": "ann"}`, 201, first, "Idempotency-Key", "k")
		one := "/online-payments/" + session.Form.Get("client_reference_id")
		call(ann, "GET "+one, "", 200, `"state":"paid"`)
		call(bob, "GET "+one, "", 404, "payment_not_found")
		call(ann, "GET /online-payments", "", 403, "librarian")
		call(ann, "POST "+one+"/refunds", "", 403, "librarian")
		call(admin, "POST "+one+"/refunds", "", 409, "no_credit")
		call(admin, "POST /online-payments/check", "", 200, "The last webhook arrived")
	})
}

func TestTheDaemonServesWhileStripeIsAway(t *testing.T) {
	d := newTill(t, apptest.Open(t, testdb.SQLite(t), "public"))
	d.server.Be(stripetest.Busy)
	admin := webtest.As(t, d.serve(), role.Admin)
	admin.Post("/admin/payments").Want(503, "not answering")
	d.server.Be(stripetest.Working)
	admin.Post("/admin/payments").Want(200, "Stripe accepts the key", "This is a test key", "No webhook has arrived")
}

func TestCardPaymentsAreOffUntilConfigured(t *testing.T) {
	admin := webtest.As(t, daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public")), role.Admin)
	admin.Get("/admin/payments").Want(200, "Off", payments.WebhookPath)
	admin.Get(payments.PayPath).Want(404)
	admin.Post(payments.WebhookPath).Want(404)
}
