package sip2

import (
	"errors"

	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (x *exchange) logIn() (*reply, error) {
	x.terminal = terminals.Terminal{}
	// Only plain text is defined, so the algorithms are not looked at: any other fails as a wrong password.
	terminal, err := terminals.LogIn(x.ctx, x.server.app, x.get("CN"), x.get("CO"))
	if err != nil {
		return nil, err
	}
	x.terminal, x.location, x.failedLogins = terminal, x.get("CP"), 0
	return newReply("941"), nil
}

func (x *exchange) refuseLogin(err error) *reply {
	x.terminal = terminals.Terminal{}
	if errors.Is(err, fault.Unauthenticated) {
		x.failedLogins++
		// The name is left out, since a password may have been typed in its place.
		x.server.app.Log.WarnContext(x.ctx, "a SIP2 login had a wrong name or password")
	}
	return newReply("940")
}

func (x *exchange) status() (*reply, error) {
	details, err := settings.Library.Get(x.ctx, x.server.app.DB.Queries)
	const everythingAllowed, tenSeconds = "YYYYYY", "100"
	return x.statusReply(everythingAllowed+tenSeconds, details.Title()), err
}

// offlineStatus makes a machine store its transactions, and send them later.
func (x *exchange) offlineStatus(err error) *reply {
	const notOnline, noTimeout = "NYYYYY", "000"
	return x.statusReply(notOnline+noTimeout, "").with("AF", screen(err))
}

func (x *exchange) statusReply(flagsAndTimeout, library string) *reply {
	const retries = "003"
	return newReply("98", flagsAndTimeout, retries, x.stamp(x.now), "2.00").
		with("AO", x.institution()).maybe("AM", library).with("BX", supported()).maybe("AN", x.branch())
}

// endSession has nothing to forget: every request carries its own card and PIN.
func (x *exchange) endSession() (*reply, error) { return x.endSessionAnyway(nil), nil }

func (x *exchange) endSessionAnyway(error) *reply {
	return x.reply("36Y").with("AO", x.institution()).with("AA", x.card())
}
