package outbound

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/mail"
	"net/textproto"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// SMTP sends each message over a connection of its own.
type SMTP struct {
	host, address         string
	user, password        string
	from                  *mail.Address
	tls                   *tls.Config
	implicitTLS, needsTLS bool
	patience              time.Duration
}

// Send implements Sender.
func (s *SMTP) Send(ctx context.Context, m Message) error {
	letter, err := s.letter(m)
	if err != nil {
		return fail(Refused, "%q is not an e-mail address.", m.To)
	}
	ctx, hangUp := context.WithTimeout(ctx, 5*s.patience)
	defer hangUp()
	impatience := time.AfterFunc(s.patience, hangUp)
	client, session, err := s.connect(ctx)
	switch inTime := impatience.Stop(); {
	case !inTime:
		return fail(Down, "The mail server did not answer in time.")
	case err != nil:
		return connectFailure(err)
	}
	// A server that has taken the message has it, however the conversation ends.
	if err := client.SendWithSMTPClient(session, letter); !letter.IsDelivered() {
		return sendFailure(err)
	}
	defer time.AfterFunc(time.Second, hangUp).Stop()
	_ = session.Quit()
	return nil
}

func (s *SMTP) letter(m Message) (*gomail.Msg, error) {
	to, err := mail.ParseAddress(m.To)
	if err != nil {
		return nil, err
	}
	// Names are cut so that no header outgrows a line.
	const longestName = 60
	letter := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	letter.FromMailAddress(&mail.Address{Name: cmp.Or(s.from.Name, Shorten(Printable(m.FromName), longestName)), Address: s.from.Address})
	letter.ToMailAddress(&mail.Address{Name: Shorten(Printable(m.ToName), longestName), Address: to.Address})
	letter.Subject(Printable(m.Subject))
	letter.SetMessageIDWithValue(m.ID + s.from.Address[strings.LastIndex(s.from.Address, "@"):])
	// This keeps out-of-office replies away.
	letter.SetGenHeader("Auto-Submitted", "auto-generated")
	letter.SetBodyString(gomail.TypeTextPlain, m.Body+"\n")
	return letter, nil
}

// connect opens a connection that lasts until ctx ends. go-mail's own would
// outlive a cancellation, and stay open after a refused greeting or login.
func (s *SMTP) connect(ctx context.Context) (*gomail.Client, *smtp.Client, error) {
	dial := func(context.Context, string, string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", s.address)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		if s.implicitTLS {
			return tls.Client(conn, s.tls), nil
		}
		return conn, nil
	}
	options := []gomail.Option{gomail.WithDialContextFunc(dial), gomail.WithTLSConfig(s.tls), gomail.WithTimeout(4 * s.patience), gomail.WithoutNoop(), gomail.WithoutRset()}
	switch {
	case s.implicitTLS:
		options = append(options, gomail.WithSSL())
	case s.needsTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	default:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSOpportunistic))
	}
	if s.user != "" {
		// The connection is by now encrypted or on loopback, so the simplest methods are safe.
		options = append(options, gomail.WithUsername(s.user), gomail.WithPassword(s.password),
			gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc))
	}
	client, err := gomail.NewClient(s.host, options...)
	if err != nil {
		return nil, nil, err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	return client, session, err
}

func connectFailure(err error) *Failure {
	reply, replied := errors.AsType[*textproto.Error](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, broken := errors.AsType[net.Error](err)
	switch {
	case untrusted:
		return fail(Misconfigured, "The mail server's certificate is not trusted (%v). Check its name in --smtp-url, or give --smtp-ca.", err)
	case broken || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return fail(Down, "The mail server cannot be reached: %v.", err)
	// A server that is starting or stopping may greet with 554.
	case replied && (reply.Code < 500 || reply.Code == 554):
		return fail(Down, "The mail server is not taking mail now: %v.", err)
	}
	return fail(Misconfigured, "The mail server would not connect (%v). Check --smtp-url and the password.", err)
}

func sendFailure(err error) *Failure {
	refusal, ok := errors.AsType[*gomail.SendError](err)
	if !ok {
		return fail(Deferred, "The message could not be sent: %v.", err)
	}
	said, _, _ := strings.Cut(refusal.Error(), ", affected ")
	const closing, loginNeeded = 421, 530
	switch code, atSender := refusal.ErrorCode(), refusal.Reason == gomail.ErrSMTPMailFrom; {
	case code == loginNeeded || code >= 500 && atSender:
		return fail(Misconfigured, "The mail server takes no mail from the library (%s). Check --mail-from and the login.", said)
	case code >= 500:
		return fail(Refused, "The mail server refused the message (%s).", said)
	case code == closing || atSender:
		return fail(Down, "The mail server is not taking mail now (%s).", said)
	case code == 0:
		return fail(Deferred, "The mail server stopped answering (%s).", said)
	}
	return fail(Deferred, "The mail server put the message off (%s).", said)
}
