package sip2

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

const (
	rightPIN = "sesäme"
	// now is apptest.Start, as a machine sends it.
	now    = "20270104    100000"
	noDate = "                  "
)

// site is a library of two branches with a server on loopback. P1, P2 and P3 are members. B1 and B2 are
// copies of one title at the main branch, and B3 is a video.
type site struct {
	apptest.Library
	t       *testing.T
	address string
	// stop shuts the server down, and waits for it.
	stop func()
}

func newSite(t *testing.T, library apptest.Library, options Options) *site {
	ctx, l := t.Context(), library.Library
	must(l.PutChoice(ctx, catalog.Choice{List: catalog.Branches, Code: "east", Name: "East Side"}))
	for card, name := range map[string]string{"P1": "Chávez", "P2": "Okafor", "P3": "Lund"} {
		must(l.AddMember(ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: name, Email: card + "@example.org"}}))
	}
	must(l.AddTitle(ctx, circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Der König", ISBNs: []string{"9780306406157"}, CallNumber: "833 KON"},
		Copies:       []catalog.CopyDetails{{Barcode: "B1"}, {Barcode: "B2"}},
	}))
	must(l.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Either|Or"}, Copies: []catalog.CopyDetails{{Barcode: "B3", ItemType: "video"}}}))

	options.Idle, options.Connections = cmp.Or(options.Idle, time.Hour), cmp.Or(options.Connections, 50)
	options.CheckPIN = func(_ context.Context, _, pin string, _ netip.Addr) error {
		if pin != rightPIN && pin != "1234" {
			return fault.New(fault.Unauthenticated, "Wrong.")
		}
		return nil
	}
	listener, server, stopped := must(net.Listen("tcp", "127.0.0.1:0")), New(library.App, options), make(chan error)
	ctx, cancel := context.WithCancel(ctx)
	go func() { stopped <- server.Serve(ctx, listener) }()
	s := &site{library, t, listener.Addr().String(), sync.OnceFunc(func() {
		if cancel(); <-stopped != nil {
			t.Error("the server failed")
		}
	})}
	t.Cleanup(s.stop)
	s.addTerminal("kiosk", terminals.Settings{})
	return s
}

// each runs a test on both databases.
func each(t *testing.T, test func(*testing.T, *site)) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) { test(t, newSite(t, library, Options{})) })
}

// one is for a test in which the database plays no part.
func one(t *testing.T, options Options) *site {
	return newSite(t, apptest.Open(t, testdb.SQLite(t), "public"), options)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const password = "0123456789abcdefghij"

func (s *site) addTerminal(name string, settings terminals.Settings) {
	must(terminals.Create(s.t.Context(), s.App, terminals.CreateRequest{Name: name, Password: password, Settings: settings}))
}

func (s *site) profile(card string) circulation.Profile {
	return must(s.App.Library.Profile(s.t.Context(), circulation.MemberRequest{Card: card}))
}

func (s *site) lend(card, barcode string) {
	must(s.App.Library.CheckOut(s.t.Context(), circulation.CheckOutRequest{Card: card, Barcode: barcode}))
}

func (s *site) charge(card, amount string) circulation.Receipt {
	return must(s.App.Library.Charge(s.t.Context(), circulation.ChargeRequest{Card: card, Amount: money.MustParse(amount)}))
}

// wantAccount compares a member's loans and balance with text such as "B1 due 2027-01-18 renewed 0; owes 0.00".
func (s *site) wantAccount(card, want string) {
	s.t.Helper()
	profile, got := s.profile(card), ""
	for _, loan := range profile.Loans {
		got += fmt.Sprintf("%s due %s renewed %d; ", loan.Barcode, loan.Due.Format(time.DateOnly), loan.Renewals)
	}
	if got += "owes " + profile.Owes.String(); got != want {
		s.t.Errorf("%s has %q, want %q", card, got, want)
	}
}

// machine is the client's end of a connection.
type machine struct {
	net.Conn
	t        *testing.T
	replies  *bufio.Reader
	sequence int
}

func (s *site) dial() *machine {
	conn := must(net.Dial("tcp", s.address))
	s.t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(2 * time.Minute))
	return &machine{Conn: conn, t: s.t, replies: bufio.NewReader(conn)}
}

func (s *site) logIn(name string) *machine {
	s.t.Helper()
	m := s.dial()
	m.want("9300CN"+name+"|CO"+password+"|", "941")
	return m
}

// sealed adds a trailer by the protocol's own description, sharing no code with the server.
func sealed(body string, sequence int) string {
	body, sum := fmt.Sprintf("%sAY%dAZ", body, sequence), 0
	for _, b := range []byte(body) {
		sum += int(b)
	}
	return fmt.Sprintf("%s%04X", body, -sum&0xFFFF)
}

// raw sends bytes as they are, and returns the reply without its terminator.
func (m *machine) raw(sent string) string {
	m.t.Helper()
	must(io.WriteString(m, sent))
	reply, err := m.replies.ReadString('\r')
	if err != nil {
		m.t.Fatalf("%q got %q, %v", sent, reply, err)
	}
	return strings.TrimSuffix(reply, "\r")
}

// want sends a request under the next sequence digit, and returns the reply without its trailer. The reply must
// be well formed, begin with start, and hold each field. A field that begins with ! must be absent.
func (m *machine) want(request, start string, fields ...string) string {
	m.t.Helper()
	m.sequence = (m.sequence + 1) % 10
	reply := m.raw(sealed(request, m.sequence) + "\r")
	body := reply[:max(0, len(reply)-len("AY0AZ0000"))]
	if sealed(body, m.sequence) != reply || !strings.HasPrefix(body, start) {
		m.t.Fatalf("%q got %q, want %q and a true trailer", request, reply, start)
	}
	tagged := "|" + taggedPart(m.t, body)
	for _, field := range fields {
		if field, absent := strings.CutPrefix(field, "!"); strings.Contains(tagged, "|"+field) == absent {
			m.t.Errorf("%q got %q; want %q absent: %t", request, reply, field, absent)
		}
	}
	return body
}

func (m *machine) wantClosed() {
	m.t.Helper()
	if rest, err := io.ReadAll(m.replies); len(rest) > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		m.t.Errorf("the connection gave %q, %v; want it closed", rest, err)
	}
}

// replyForms holds each reply's positional fields, where D is a date, and its required tags.
var replyForms = map[string]struct{ fixed, tags string }{
	"94": {`[01]`, ""}, "98": {`[YN]{6}\d{6}D2\.00`, "AO BX"},
	"24": {`[Y ]{14}\d{3}D`, "AO AA AE"}, "26": {`[Y ]{14}\d{3}D`, "AO AA AE"}, "64": {`[Y ]{14}\d{3}D\d{24}`, "AO AA AE"},
	"12": {`[01][YN][YNU][YN]D`, "AO AA AB AJ AH"}, "30": {`[01][YN][YNU][YN]D`, "AO AA AB AJ AH"},
	"10": {`[01][YN][YNU][YN]D`, "AO AB AQ"}, "18": {`\d{6}D`, "AB AJ"}, "66": {`[01]\d{8}D`, "AO"},
	"38": {`[YN]D`, "AO AA"}, "16": {`[01][YN]D`, "AO AA"}, "36": {`[YN]D`, "AO AA"}, "20": {`[01]D`, "AB"},
}

// taggedPart fails the test unless a reply has the form of its code.
func taggedPart(t *testing.T, body string) string {
	t.Helper()
	form, known := replyForms[body[:2]]
	match := regexp.MustCompile(`^\d\d` + strings.ReplaceAll(form.fixed, "D", `\d{8} {4}\d{6}`) + `((?:[A-Z]{2}[^|\n\x00]*\|)*)$`).FindStringSubmatch(body)
	if !known || match == nil {
		t.Fatalf("the reply %q is malformed", body)
	}
	for tag := range strings.FieldsSeq(form.tags) {
		if !strings.Contains("|"+match[1], "|"+tag) {
			t.Errorf("the reply %q lacks %s", body, tag)
		}
	}
	return match[1]
}
