package webhooks

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
)

// The example is the one that the Standard Webhooks libraries are tested with.
func TestSignatureAgreesWithTheStandard(t *testing.T) {
	got := must(sign(secretPrefix+"MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, []byte(`{"test": 2432232314}`)))
	if got != "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=" {
		t.Errorf("got %s", got)
	}
}

func TestEventsArriveSignedInOrderAndOnce(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		ana, ben := r.join("Ana"), r.join("Ben")
		got := r.after(time.Minute, ana, ben)
		want := fmt.Sprintf(`{"type":"member.added","timestamp":"2027-01-04T10:00:00Z","data":{"id":%d,"type":"member.added","at":"2027-01-04T10:00:00Z","member_id":%d}}`, got[0].Data.ID, ana)
		if string(got[0].body) != want || !got[0].signedWith(r.hook.Secret) || got[0].Get("webhook-timestamp") != fmt.Sprint(r.now()) || got[0].Get("webhook-id") == got[1].Get("webhook-id") {
			t.Errorf("got %v %s", got[0].Header, got[0].body)
		}
		r.after(time.Minute)
	})
}

func TestAFailingEventIsRetriedUnderItsID(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		r.answerWith(http.StatusInternalServerError)
		ana, ben := r.join("Ana"), r.join("Ben")
		first := r.after(0, ana)[0]
		r.after(3 * time.Second)
		r.after(2*time.Second, ana)
		r.Service = New(r.App)
		r.after(8 * time.Second)
		if alerts := must(r.alerts(t.Context())); len(alerts) != 0 {
			t.Errorf("an alert came at once: %v", alerts)
		}
		r.after(30*24*time.Hour, ana)
		if state := r.state(); state.Backlog != 2 || !strings.Contains(state.Problem, "500") || len(must(r.alerts(t.Context()))) != 1 {
			t.Errorf("the webhook is %+v", state)
		}
		r.answerWith(http.StatusNoContent)
		if last := r.after(time.Minute, ana, ben)[0]; last.Get("webhook-id") != first.Get("webhook-id") || !last.signedWith(r.hook.Secret) {
			t.Errorf("first %v, then %v", first.Header, last.Header)
		}
		if state := r.state(); state.Backlog != 0 || state.Problem != "" || len(must(r.alerts(t.Context()))) != 0 {
			t.Errorf("the webhook is %+v", state)
		}
	})
}

func TestARedirectIsNotFollowed(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		r.answerWith(http.StatusTemporaryRedirect, "Location", r.url+"/moved")
		r.after(0, r.join("Ana"))
		if problem := r.state().Problem; !strings.Contains(problem, "Redirects are not followed") {
			t.Errorf("the problem is %q", problem)
		}
	})
}

func TestRetryAfterAndGone(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		r.answerWith(http.StatusTooManyRequests, "Retry-After", "120")
		ana := r.join("Ana")
		r.after(0, ana)
		r.answerWith(http.StatusGone)
		r.after(119 * time.Second)
		r.after(time.Second, ana)
		if r.after(24 * time.Hour); !r.state().Paused {
			t.Error("it is not paused")
		}
		r.answerWith(http.StatusOK)
		must(r.Update(t.Context(), UpdateRequest{WebhookID: r.hook.ID, Paused: new(false)}))
		r.after(0, ana)
	})
}

func TestASlowOrAbsentReceiverKeepsItsEvents(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		r.answerBy(func(_ http.ResponseWriter, request *http.Request) { <-request.Context().Done() })
		r.client.Timeout = 200 * time.Millisecond
		r.join("Ana")
		if err := r.deliverDue(t.Context()); err != nil || r.state().Backlog != 1 || !strings.Contains(r.state().Problem, "in time") {
			t.Errorf("%v, and the webhook is %+v", err, r.state())
		}
		gone := httptest.NewServer(nil)
		gone.Close()
		must(r.Update(t.Context(), UpdateRequest{WebhookID: r.hook.ID, URL: new(gone.URL + "/private")}))
		if _, err := r.Test(t.Context(), r.request()); !errors.Is(err, DeliveryFailed) || strings.Contains(err.Error(), "private") {
			t.Errorf("the test gave %v", err)
		}
	})
}

func TestAFailingWebhookHoldsUpNoOther(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		broken := httptest.NewServer(http.NotFoundHandler())
		defer broken.Close()
		must(r.Add(t.Context(), AddRequest{URL: broken.URL}))
		r.after(0, r.join("Ana"), r.join("Ben"))
	})
}

func TestSkippingTheFailingEvent(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		if _, err := r.Skip(t.Context(), r.request()); !errors.Is(err, NothingFailing) {
			t.Errorf("got %v", err)
		}
		r.answerWith(http.StatusBadRequest)
		ana, ben := r.join("Ana"), r.join("Ben")
		r.after(0, ana)
		r.answerWith(http.StatusOK)
		must(r.Skip(t.Context(), r.request()))
		r.after(0, ben)
	})
}

func TestOnlyChosenEventsAreSent(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		choose := func(events ...string) error {
			_, err := r.Update(t.Context(), UpdateRequest{WebhookID: r.hook.ID, Events: &events})
			return err
		}
		for _, c := range []struct {
			events []string
			sent   bool
		}{{[]string{"loan", "member.removed"}, false}, {[]string{"member"}, true}, {[]string{"hold", "member.added"}, true}} {
			if err := choose(c.events...); err != nil {
				t.Fatal(err)
			}
			if id := r.join("Ana"); c.sent {
				r.after(0, id)
			} else {
				r.after(0)
			}
		}
		if err := choose("loans"); err == nil || !strings.Contains(err.Error(), "Did you mean loan?") {
			t.Errorf("got %v", err)
		}
	})
}

func TestTheOldSecretSignsForADay(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		fresh := must(r.Rotate(t.Context(), r.request())).Secret
		during, later := r.after(23*time.Hour, r.join("Ana"))[0], r.after(time.Hour, r.join("Ben"))[0]
		if !during.signedWith(fresh) || !during.signedWith(r.hook.Secret) || !later.signedWith(fresh) || later.signedWith(r.hook.Secret) {
			t.Errorf("during %v, later %v", during.Header, later.Header)
		}
	})
}

func TestARemovedWebhookGetsNothing(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		r.join("Ana")
		must(r.Remove(t.Context(), r.request()))
		r.after(0)
		if _, err := r.Get(t.Context(), r.request()); !errors.Is(err, NotFound) || must(r.App.Library.Backlog(t.Context(), row{ID: r.hook.ID}.subscriber())) != 0 {
			t.Errorf("got %v, or its subscription is left", err)
		}
	})
}

func TestDaemonsThatShareADatabasePostEachEventOnce(t *testing.T) {
	eachReceiver(t, func(t *testing.T, r *receiver) {
		var want []int64
		for range 20 {
			want = append(want, r.join("Ana"))
		}
		var group errgroup.Group
		for range 3 {
			other := New(apptest.Open(t, r.Location, "university").App)
			group.Go(func() error { return other.deliverDue(t.Context()) })
		}
		if err := group.Wait(); err != nil {
			t.Fatal(err)
		}
		r.after(0, want...)
	})
}
