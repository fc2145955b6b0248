package notices

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/mail"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// The codes of a failed test.
const (
	ChannelOff     fault.Code = "channel_off"
	DeliveryFailed fault.Code = "delivery_failed"
)

// TestRequest asks for a test message.
type TestRequest struct {
	// To is an e-mail address or a phone number.
	To string `json:"to"`
}

// TestResult confirms that a service took a test message.
type TestResult struct {
	Channel Channel `json:"channel"`
}

// Test sends a message at once, past the queue, and reports what the service said.
func (s *Service) Test(ctx context.Context, request TestRequest) (TestResult, error) {
	h, err := s.letterhead(ctx)
	if err != nil {
		return TestResult{}, err
	}
	channel, to, err := testAddress(request.To, h.schedule)
	if err != nil {
		return TestResult{}, err
	}
	if !s.Has(channel) {
		flags := map[Channel]string{Email: "--smtp-url and --mail-from", SMS: "--twilio-account, --twilio-token and --sms-from"}[channel]
		return TestResult{}, fault.New(ChannelOff, "Notices by %s are not set up.", channel.Label()).Then("Give Carrel %s.", flags)
	}
	err = s.senders[channel].Send(ctx, outbound.Message{
		ID: rand.Text(), To: to, FromName: h.library.Name, Subject: "A test from " + h.library.Title(),
		Body: fmt.Sprintf("This is a test from %s. Notices by %s are working.", h.library.Title(), channel.Label()),
	})
	if err != nil {
		return TestResult{}, fault.New(DeliveryFailed, "%v", err).Then("Put that right, and test again.")
	}
	s.outlets[channel].pausedUntil.Store(0)
	return TestResult{channel}, nil
}

func testAddress(typed string, schedule Schedule) (Channel, string, error) {
	if bad := text.Line("to", &typed, 254); bad != nil {
		return "", "", bad
	}
	if parsed, err := mail.ParseAddress(typed); err == nil {
		return Email, parsed.Address, nil
	}
	if number, ok := outbound.PhoneNumber(typed, schedule.CallingCode); ok {
		return SMS, number, nil
	}
	return "", "", fault.Invalid("to", "%q is neither an e-mail address nor a phone number.", typed).Then("Write one such as name@example.org, or a number that begins with + and the country's code.")
}
