package sip2

import (
	"cmp"
	"context"
	"errors"
	"net/netip"

	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/policy/fault"
)

const mostFailedLogins = 3

// session is the protocol's state on one connection.
type session struct {
	server   *Server
	address  netip.Addr
	terminal terminals.Terminal
	// location is the code that the machine gave when it logged in.
	location     string
	failedLogins int
	// lastReply is for a 97.
	lastReply string
	// lastChange is the last request that was acted on, if it asked for a change and had a trailer.
	lastChange struct{ message, reply string }
}

func (s *session) loggedIn() bool { return s.terminal.ID != 0 }

func (s *session) charset() charset { return charsets[s.terminal.Encoding] }

// answer returns the encoded reply, if there is one, and whether the connection may stay open.
func (s *session) answer(ctx context.Context, message string) (reply string, stay bool) {
	outage := s.refresh(ctx)
	if errors.Is(outage, terminals.NotFound) {
		return "", false
	}
	request, err := parse(message, s.charset(), !s.terminal.IgnoreChecksums)
	switch {
	case err != nil:
		s.server.metrics.count("", unreadable)
		s.server.app.Log.DebugContext(ctx, "a SIP2 message cannot be read", "terminal", s.terminal.Name, "reason", err)
		s.lastReply = request.trailer.seal(askAgain)
	case message == s.lastChange.message:
		s.server.metrics.count(request.code, replayed)
		s.lastReply = s.lastChange.reply
	case request.code == resend:
		s.server.metrics.count(request.code, replayed)
		s.lastReply = cmp.Or(s.lastReply, request.trailer.seal(askAgain))
	case !s.loggedIn() && request.code != login && request.code != machineStatus:
		s.server.app.Log.WarnContext(ctx, "a SIP2 machine was dropped because it had not logged in")
		return "", false
	default:
		s.perform(ctx, request, message, outage)
	}
	return s.lastReply, s.failedLogins < mostFailedLogins
}

// refresh makes a revocation or a new setting count from the next message.
func (s *session) refresh(ctx context.Context) error {
	if !s.loggedIn() {
		return nil
	}
	now, err := terminals.Find(ctx, s.server.app, s.terminal.Name)
	if err != nil {
		return err
	}
	if now.ID != s.terminal.ID {
		return terminals.NotFound
	}
	s.terminal = now
	return nil
}

func (s *session) perform(ctx context.Context, request request, message string, err error) {
	handler, x := handlers[request.code], s.newExchange(ctx, request, message)
	if err == nil {
		err = x.load()
	}
	var answer *reply
	if err == nil {
		answer, err = handler.do(x)
	}
	if err != nil {
		answer = handler.refuse(x, err)
	}
	outcome := outcomeOf(err)
	s.server.metrics.count(request.code, outcome)
	switch {
	case outcome == failed:
		s.server.app.LogFault(ctx, "a SIP2 request failed", err)
	case outcome == refused && request.offline():
		s.server.app.Log.WarnContext(ctx, "a transaction made offline could not be recorded", "terminal", s.terminal.Name, "code", string(fault.From(err).Code))
	}
	s.lastReply, s.lastChange.message = request.trailer.seal(answer.encode(s.charset())), ""
	// A question is answered afresh: a status request has no date, so it may be the same all day.
	if handler.changes && request.trailer.present && outcome != failed {
		s.lastChange.message, s.lastChange.reply = message, s.lastReply
	}
}
