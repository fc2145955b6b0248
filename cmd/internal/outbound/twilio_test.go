package outbound_test

import (
	"errors"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
)

const phone = "+12025550142"

func text(t *testing.T, config outbound.TwilioConfig, body string) error {
	t.Helper()
	sender, err := outbound.NewTwilio(config)
	if err != nil {
		t.Fatal(err)
	}
	return sender.Send(t.Context(), outbound.Message{To: phone, Body: body})
}

func TestTextArrives(t *testing.T) {
	twilio := outboundtest.NewTwilio(t)
	byService := twilio.Config
	byService.From = "MG" + strings.Repeat("a", 32)
	if err := errors.Join(text(t, twilio.Config, "a&To=b"), text(t, byService, strings.Repeat("📚", 2000))); err != nil {
		t.Fatal(err)
	}
	got := twilio.Take()
	if want := (url.Values{"To": {phone}, "From": {twilio.Config.From}, "Body": {"a&To=b"}}); !reflect.DeepEqual(got[0], want) {
		t.Errorf("got %v, want %v", got[0], want)
	}
	if got[1].Get("MessagingServiceSid") != byService.From || got[1].Has("From") {
		t.Errorf("got %v", got[1])
	}
}

func TestAnAPIKeyLogsIn(t *testing.T) {
	twilio := outboundtest.NewTwilio(t)
	without := twilio.Config
	twilio.Config.Key = "SK" + strings.Repeat("b", 32)
	if with, without := text(t, twilio.Config, "a"), text(t, without, "a"); with != nil || troubleOf(t, without) != outbound.Misconfigured {
		t.Errorf("with the key %v, and without it %v", with, without)
	}
}

func TestTwilioFailuresAreTold(t *testing.T) {
	for _, c := range []struct {
		status, code int
		want         outbound.Trouble
	}{
		{400, 21211, outbound.Refused}, {400, 21610, outbound.OptedOut}, {401, 20003, outbound.Misconfigured}, {404, 20404, outbound.Misconfigured},
		{429, 20429, outbound.Down}, {503, 0, outbound.Down}, {500, 20500, outbound.Deferred}, {outboundtest.Hang, 0, outbound.Deferred},
	} {
		twilio := outboundtest.NewTwilio(t)
		if twilio.Fail(c.status, c.code); c.status == outboundtest.Hang {
			twilio.Config.Timeout = time.Second
		}
		failure, _ := errors.AsType[*outbound.Failure](text(t, twilio.Config, "a"))
		if failure == nil || failure.Trouble != c.want || (failure.RetryAfter == 40*time.Second) != (c.status == 429) {
			t.Errorf("%d %d: %+v, want %q", c.status, c.code, failure, c.want)
		}
	}
}

func TestServicesThatAreNotListening(t *testing.T) {
	config, gone := outboundtest.NewTwilio(t).Config, httptest.NewServer(nil)
	gone.Close()
	config.URL = gone.URL
	sms, mail := troubleOf(t, text(t, config, "a")), send(t, outbound.SMTPConfig{URL: "smtp://" + gone.Listener.Addr().String()}, hello)
	if sms != outbound.Down || mail != outbound.Down {
		t.Errorf("SMS is %q and mail is %q", sms, mail)
	}
}
