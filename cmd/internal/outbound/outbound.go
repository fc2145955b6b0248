// Package outbound carries messages out of the daemon: e-mail over SMTP, and SMS
// through Twilio. It makes one attempt, and says what kind of failure it met.
package outbound

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"
)

// Message is plain text for one recipient.
type Message struct {
	// ID is the same each time the same words are tried, so that a mail program can spot a repeat.
	ID string
	// To is an e-mail address, or a phone number in E.164 form.
	To, ToName string
	// FromName is used unless the sender was given a name of its own.
	FromName      string
	Subject, Body string
}

// Sender is a service that delivers messages. Send returns nil once the service has taken the message, and otherwise a *Failure.
type Sender interface {
	Send(context.Context, Message) error
}

// Trouble says whose fault a failure is, and so whether to try again.
type Trouble string

const (
	// Down means that the service could not be reached, or is too busy.
	Down Trouble = "down"
	// Misconfigured means that the service will take nothing as it is set up: the login, the certificate or the sender is wrong.
	Misconfigured Trouble = "misconfigured"
	// Deferred means that this message may be taken later, or may already have been.
	Deferred Trouble = "deferred"
	// Refused means that this message will never be taken.
	Refused Trouble = "refused"
	// OptedOut means that the recipient has told the service to stop.
	OptedOut Trouble = "opted_out"
)

// Failure is one failed attempt.
type Failure struct {
	Trouble Trouble
	// Reason is for staff. It can quote the recipient's address, so it is never logged.
	Reason string
	// RetryAfter is how long the service asked to be left alone, if it did.
	RetryAfter time.Duration
}

func (f *Failure) Error() string { return f.Reason }

func fail(trouble Trouble, format string, args ...any) *Failure {
	return &Failure{Trouble: trouble, Reason: Printable(fmt.Sprintf(format, args...))}
}

// Printable makes another program's words safe to store and to show: one short line of valid text.
func Printable(words string) string {
	const longest = 400
	fields := strings.FieldsFunc(words, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return Shorten(strings.ToValidUTF8(strings.Join(fields, " "), "?"), longest)
}

// Shorten cuts words to a number of characters, and marks the cut.
func Shorten(words string, longest int) string {
	const mark = "..." // An ellipsis is not in the SMS alphabet, and would halve the length of a segment.
	if letters := []rune(words); len(letters) > longest {
		return string(letters[:longest-len(mark)]) + mark
	}
	return words
}
