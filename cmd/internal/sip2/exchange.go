package sip2

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// exchange is one request on its way to a reply.
type exchange struct {
	request
	*session
	// ctx acts as the terminal.
	ctx     context.Context
	library *circulation.Library
	// message is the request as it was sent.
	message string
	now     time.Time

	zone     *time.Location
	currency money.Currency
	lists    catalog.Lists
	// copy and member are set once they have been found, so that a refusal can name them.
	copy   circulation.CopyListing
	member members.Member
	// pinRight is set once a PIN has been checked.
	pinRight bool
}

func (s *session) newExchange(ctx context.Context, request request, message string) *exchange {
	library := s.server.app.Library
	return &exchange{
		request: request, session: s, ctx: audit.WithActor(ctx, s.terminal.Actor()),
		library: library, message: message, now: library.Now(), zone: time.Local,
	}
}

func (x *exchange) load() error {
	policy, err := x.library.Policy(x.ctx)
	if err != nil {
		return err
	}
	x.zone, x.currency = policy.Zone(), policy.Currency()
	x.lists, err = x.library.Lists(x.ctx)
	return err
}

// branch is where the machine stands, or "" to leave that to the library.
func (x *exchange) branch() string {
	return cmp.Or(x.terminal.Branch, x.knownBranch(x.get("AP")), x.knownBranch(x.location))
}

func (x *exchange) knownBranch(sent string) string {
	found, _ := x.lists.Find(catalog.Branches, sent)
	return found.Code
}

func (x *exchange) branchName(code string) string {
	found, _ := x.lists.Find(catalog.Branches, code)
	return cmp.Or(found.Name, code)
}

// institution echoes the machine's own, since one database is one institution.
func (x *exchange) institution() string { return cmp.Or(x.get("AO"), "carrel") }

// reply begins one whose positional fields end with the date.
func (x *exchange) reply(head ...string) *reply {
	return newReply(append(head, x.stamp(x.now))...)
}

func (x *exchange) stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return formatDate(t, x.zone)
}

// sentTime reads one of the request's dates.
func (x *exchange) sentTime(name string) time.Time { return parseDate(x.fixed[name], x.zone) }

// asLibrarian is for what the protocol obliges a server to take from a machine: offline transactions and blocks.
func (x *exchange) asLibrarian(ctx context.Context) context.Context {
	actor := x.terminal.Actor()
	actor.Role = role.Librarian
	return audit.WithActor(ctx, actor)
}

// keyed returns a context in which a change happens once for the same parts, on any connection and any daemon.
func (x *exchange) keyed(parts ...string) context.Context {
	return circulation.WithKey(x.ctx, fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%d %q", x.terminal.ID, parts))))
}

// once keys a change to the message, where its date and trailer tell it from a later one that says the same.
func (x *exchange) once(change string) context.Context {
	switch {
	case x.sentTime("date").IsZero():
	case x.offline():
		// A machine numbers its stored transactions anew each time it sends them.
		body, _ := cutTrailer(x.message)
		return x.keyed(change, body)
	case x.trailer.present:
		return x.keyed(change, x.message)
	}
	return x.ctx
}

func (x *exchange) findCopy(barcode string) (err error) {
	x.copy, err = x.library.Copy(x.ctx, circulation.CopyRequest{Barcode: barcode})
	return err
}

// screen words a refusal for the member at the machine.
func screen(err error) string {
	refusal := fault.From(err)
	if outcomeOf(err) == failed {
		return "The library's system cannot do this just now. Try again, or ask at the desk."
	}
	return strings.TrimSpace(refusal.Message + " " + refusal.Next)
}
