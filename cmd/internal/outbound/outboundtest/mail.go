// Package outboundtest runs, on loopback, a real SMTP server and a stand-in for Twilio.
package outboundtest

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/mail"
	"sync"
	"testing"

	"github.com/emersion/go-smtp"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

// Letter is a message that the server took, decoded.
type Letter struct {
	From, To, Subject, Body string
	Header                  mail.Header
	Encrypted               bool
}

// Stage is a point in the conversation at which the server can be made to fail.
type Stage int

// The stages.
const (
	AtGreeting Stage = iota
	AtSender
	AtRecipient
	AtData
)

// The codes that stand for something other than a reply.
const (
	// Hang says nothing until the test ends.
	Hang = -1
	// HangUp closes the connection, as a machine whose server is down does. The port stays taken.
	HangUp = -2
)

// MailOptions say what the server asks of its clients.
type MailOptions struct {
	StartTLS, ImplicitTLS bool
	// Password, if set, is needed, with the user "library".
	Password string
}

// MailServer takes mail until its test ends.
type MailServer struct {
	Addr string
	// CAFile holds the server's certificate, if it has one.
	CAFile string

	options  MailOptions
	ended    <-chan struct{}
	mutex    sync.Mutex
	letters  []Letter
	failures map[Stage]int
	calls    int
}

// NewMailServer starts a server.
func NewMailServer(t testing.TB, options MailOptions) *MailServer {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	m := &MailServer{Addr: listener.Addr().String(), options: options, ended: t.Context().Done(), failures: map[Stage]int{}}
	listener = gate{listener, m}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) { return &session{server: m, conn: c}, nil }))
	server.AllowInsecureAuth, server.ErrorLog = true, log.New(io.Discard, "", 0)
	if options.StartTLS || options.ImplicitTLS {
		certificate := testenv.Loopback(t)
		if m.CAFile = certificate.File; options.StartTLS {
			server.TLSConfig = certificate.Server
		} else {
			listener = tls.NewListener(listener, certificate.Server)
		}
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return m
}

// Flags returns the flags of carrel serve that use a server without TLS.
func (m *MailServer) Flags() []string {
	return []string{"--smtp-url=smtp://" + m.Addr, "--mail-from=library@example.org"}
}

// Fail makes the server answer a stage with a code, Hang or HangUp. Zero puts it right.
func (m *MailServer) Fail(at Stage, code int) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.failures[at] = code
}

// Take returns the letters that have come since it was last called.
func (m *MailServer) Take() (letters []Letter) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	letters, m.letters = m.letters, nil
	return letters
}

// Calls counts the connections that have been made.
func (m *MailServer) Calls() int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.calls
}

func (m *MailServer) failure(at Stage) int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if at == AtGreeting {
		m.calls++
	}
	return m.failures[at]
}
