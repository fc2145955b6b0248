package outboundtest

import (
	"cmp"
	"fmt"
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"strings"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// gate fails connections before the server greets them.
type gate struct {
	net.Listener
	server *MailServer
}

func (g gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		switch code := g.server.failure(AtGreeting); code {
		case 0:
			return conn, nil
		case Hang:
			go func() { <-g.server.ended; _ = conn.Close() }()
		case HangUp:
			_ = conn.Close()
		default:
			fmt.Fprintf(conn, "%d not now\r\n", code)
			_ = conn.Close()
		}
	}
}

type session struct {
	server   *MailServer
	conn     *smtp.Conn
	loggedIn bool
	letter   Letter
}

func (s *session) reply(at Stage) error {
	code := s.server.failure(at)
	switch code {
	case 0:
		return nil
	case Hang:
		<-s.server.ended
		return io.EOF
	case HangUp:
		return cmp.Or(s.conn.Conn().Close(), io.EOF)
	}
	return &smtp.SMTPError{Code: code, Message: "not for " + s.letter.To}
}

func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.loggedIn = user == "library" && password == s.server.options.Password; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	if s.server.options.Password != "" && !s.loggedIn {
		return &smtp.SMTPError{Code: 530, Message: "log in first"}
	}
	s.letter.From = from
	return s.reply(AtSender)
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.letter.To = strings.TrimSpace(s.letter.To + " " + to)
	return s.reply(AtRecipient)
}

func (s *session) Data(r io.Reader) error {
	message, err := mail.ReadMessage(r)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	if err := cmp.Or(err, subjectErr, s.reply(AtData)); err != nil {
		return err
	}
	_, s.letter.Encrypted = s.conn.TLSConnectionState()
	s.letter.Header, s.letter.Subject, s.letter.Body = message.Header, subject, strings.TrimSpace(strings.ReplaceAll(string(body), "\r\n", "\n"))
	s.server.mutex.Lock()
	defer s.server.mutex.Unlock()
	s.server.letters = append(s.server.letters, s.letter)
	return nil
}

func (s *session) Reset() { s.letter = Letter{} }

func (s *session) Logout() error { return nil }
