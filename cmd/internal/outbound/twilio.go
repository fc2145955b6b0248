package outbound

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// TwilioConfig names a Twilio account.
type TwilioConfig struct {
	// URL has no default here, so that nothing reaches Twilio by omission.
	URL               string
	Account, Password string
	// Key is the SID of an API key, whose secret is then the Password.
	Key string
	// From is a phone number, a sender name, or the SID of a messaging service.
	From    string
	Timeout time.Duration
}

// Twilio sends SMS through the Messages resource of Twilio's REST API.
type Twilio struct {
	config TwilioConfig
	client *http.Client
}

var (
	accountSID = regexp.MustCompile(`^AC[0-9a-fA-F]{32}$`)
	serviceSID = regexp.MustCompile(`^MG[0-9a-fA-F]{32}$`)
)

// NewTwilio checks the configuration. It does not reach Twilio.
func NewTwilio(config TwilioConfig) (*Twilio, error) {
	faults := []*fault.Error{CheckURL("twilio_url", config.URL)}
	if !accountSID.MatchString(config.Account) {
		faults = append(faults, fault.Invalid("twilio_account", "--twilio-account is not an account SID.").Then("Copy it from Twilio's console: AC and 32 more characters."))
	}
	if config.Password == "" {
		faults = append(faults, fault.Invalid("twilio_token", "SMS needs the account's auth token.").Then("Give it as CARREL_TWILIO_TOKEN or --twilio-token."))
	}
	if config.From == "" {
		faults = append(faults, fault.Invalid("sms_from", "SMS needs a sender.").Then("Give --sms-from one of the account's numbers, or a messaging service's SID."))
	}
	if err := fault.Join(faults...); err != nil {
		return nil, err
	}
	return &Twilio{config, NewHTTPClient(cmp.Or(config.Timeout, 20*time.Second))}, nil
}

// Send implements Sender. Twilio has then queued the message; whether the phone gets it is not followed.
func (t *Twilio) Send(ctx context.Context, m Message) error {
	// Twilio takes 1,600 characters, and counts some as two.
	const longestBody = 800
	form := url.Values{"To": {m.To}, "Body": {Shorten(m.Body, longestBody)}}
	if serviceSID.MatchString(t.config.From) {
		form.Set("MessagingServiceSid", t.config.From)
	} else {
		form.Set("From", t.config.From)
	}
	address := strings.TrimSuffix(t.config.URL, "/") + "/2010-04-01/Accounts/" + t.config.Account + "/Messages.json"
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(form.Encode()))
	if err != nil {
		return fail(Misconfigured, "Twilio's address is wrong: %s.", Unreached(err))
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.SetBasicAuth(cmp.Or(t.config.Key, t.config.Account), t.config.Password)
	answer, err := t.client.Do(request)
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return fail(Down, "Twilio cannot be reached: %s.", Unreached(err))
	} else if err != nil {
		// Twilio may have taken the message, so it is not tried again in haste.
		return fail(Deferred, "Twilio did not answer: %s.", Unreached(err))
	}
	defer answer.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(answer.Body, 64<<10)) // The status alone says whether it was taken.
	if answer.StatusCode/100 == 2 {
		return nil
	}
	return twilioFailure(answer, body)
}

// unsubscribed is Twilio's code for a recipient who has replied STOP.
const unsubscribed = 21610

func twilioFailure(answer *http.Response, body []byte) *Failure {
	var exception struct {
		Code    int
		Message string
	}
	said := answer.Status
	if json.Unmarshal(body, &exception) == nil && exception.Code != 0 {
		said = fmt.Sprintf("error %d, %s", exception.Code, exception.Message)
	}
	switch status := answer.StatusCode; {
	case status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable:
		failure := fail(Down, "Twilio is not taking messages now (%s).", said)
		failure.RetryAfter = RetryAfter(answer.Header, time.Now())
		return failure
	case status >= http.StatusInternalServerError:
		return fail(Deferred, "Twilio failed (%s).", said)
	case exception.Code == unsubscribed:
		return fail(OptedOut, "The member has replied STOP to the library's texts (%s).", said)
	// Even a complaint about the sender can depend on the recipient's country, so no 400 holds up other messages.
	case status != http.StatusBadRequest:
		return fail(Misconfigured, "Twilio takes no messages from the library (%s). Check the account and its token.", said)
	}
	return fail(Refused, "Twilio refused the message (%s).", said)
}
