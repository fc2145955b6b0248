package sip2

import (
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
)

// blockReason begins the reason of every suspension that a machine makes.
const blockReason = "Blocked at a self-service machine"

func blockedAtMachine(m members.Member) bool {
	return m.Suspended && strings.HasPrefix(m.SuspensionReason, blockReason)
}

// block needs no PIN, since its usual cause is a card left behind. A suspension that stands already keeps its reason.
func (x *exchange) block() (*reply, error) {
	if err := x.findMember(); err != nil {
		return nil, err
	}
	if !x.member.Suspended {
		reason := blockReason + ", " + x.terminal.Name
		if x.fixed["retained"] == "Y" {
			reason += ", which kept the card"
		}
		reason = strings.TrimSuffix(fmt.Sprintf("%s: %.200s", reason, x.get("AL")), ": ")
		if _, err := x.library.Suspend(x.asLibrarian(x.ctx), circulation.SuspendRequest{Card: x.member.Card, Reason: reason}); err != nil {
			return nil, err
		}
	}
	return x.standing()
}

// enable lifts only what a machine has blocked: a suspension by staff is for a librarian to lift.
func (x *exchange) enable() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	if blockedAtMachine(x.member) {
		if _, err := x.library.Reinstate(x.asLibrarian(x.ctx), circulation.ReinstateRequest{Card: x.member.Card}); err != nil {
			return nil, err
		}
	}
	return x.standing()
}

func (x *exchange) standing() (*reply, error) {
	profile, err := x.profile()
	if err != nil {
		return nil, err
	}
	name := profile.Name()
	if x.terminal.RequirePIN && !x.pinRight {
		name = ""
	}
	return x.withValidity(x.patronReply(flagsOf(profile), "", name)).maybe("AF", blocksOf(profile)...), nil
}
