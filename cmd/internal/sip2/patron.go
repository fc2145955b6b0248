package sip2

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// identify finds the member, and checks the PIN if one was sent or is required.
// A machine that was offline could not check one, and has acted already.
func (x *exchange) identify() error {
	if err := x.findMember(); err != nil || x.offline() {
		return err
	}
	if x.get("AD") == "" && x.terminal.RequirePIN {
		return fault.New(fault.Unauthenticated, "A PIN is needed.").Then("Enter the password of your library account.")
	}
	if x.get("AD") == "" {
		return nil
	}
	err := x.server.options.CheckPIN(x.ctx, x.member.Card, x.exact("AD"), x.address)
	if x.pinRight = err == nil; errors.Is(err, fault.Unauthenticated) {
		return fault.New(fault.Unauthenticated, "The PIN is wrong.").Then("Try again, or ask at the desk.")
	}
	return err
}

func (x *exchange) findMember() error {
	unknown := fault.New(fault.MemberNotFound, "This card is not known.").Then("Ask at the desk.")
	if x.card() == "" {
		return unknown
	}
	found, err := x.library.Member(x.ctx, circulation.MemberRequest{Card: x.card()})
	switch {
	case errors.Is(err, fault.MemberNotFound) || errors.Is(err, fault.InvalidInput) || !found.RemovedAt.IsZero():
		return unknown
	case err == nil:
		x.member = found
	}
	return err
}

func (x *exchange) profile() (circulation.Profile, error) {
	return x.library.Profile(x.ctx, circulation.MemberRequest{MemberID: x.member.ID})
}

func (x *exchange) patronStatus() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	profile, err := x.profile()
	if err != nil {
		return nil, err
	}
	return x.withBalance(x.patronReply(flagsOf(profile), "", profile.Name()), profile).maybe("AF", blocksOf(profile)...), nil
}

// patronReply begins a 24, 26 or 64. Only a 64 has counts.
func (x *exchange) patronReply(flags, counts, name string) *reply {
	code := map[string]string{patronStatus: "24", blockPatron: "24", patronEnable: "26", patronInformation: "64"}[x.code]
	language := x.fixed["language"]
	if _, err := strconv.ParseUint(language, 10, 16); err != nil {
		language = "000"
	}
	return newReply(code, flags, language, x.stamp(x.now), counts).with("AO", x.institution()).with("AA", x.card()).with("AE", name)
}

// withValidity never calls an empty PIN right, since a service may take that for a login.
func (x *exchange) withValidity(r *reply) *reply {
	if r.with("BL", "Y"); x.has("AD") {
		r.with("CQ", yesNo(x.pinRight))
	}
	return r
}

func (x *exchange) withBalance(r *reply, profile circulation.Profile) *reply {
	return x.withValidity(r).with("BH", string(x.currency)).with("BV", money.Max(profile.Owes, x.currency.Zero()).String())
}

// refusePatron tells nothing of the member but that the card exists.
func (x *exchange) refusePatron(err error) *reply {
	const nothingAllowed = "YYYY          "
	counts := ""
	if x.code == patronInformation {
		counts = strings.Repeat(fourDigits(0), 6)
	}
	r := x.patronReply(nothingAllowed, counts, "")
	// An outage must not tell a service that a card has ceased to exist.
	if x.member.ID != 0 || errors.Is(err, fault.MemberNotFound) {
		r.with("BL", yesNo(x.member.ID != 0))
	}
	return r.with("CQ", "N").with("AF", screen(err))
}

// The positions of the patron flags that Carrel sets.
const (
	mayNotBorrow, mayNotRenew, mayNotRecall, mayNotHold = 0, 1, 2, 3
	cardLost, tooManyLoans, tooManyOverdue              = 4, 5, 6
	finesTooHigh                                        = 10
)

var flagsOfBlock = map[fault.Code][]int{
	fault.MemberSuspended:   {mayNotRenew, mayNotRecall, mayNotHold},
	fault.MembershipExpired: {mayNotRenew, mayNotRecall, mayNotHold},
	fault.OwesTooMuch:       {mayNotRenew, finesTooHigh},
	fault.HasOverdue:        {tooManyOverdue},
	fault.LoanLimit:         {tooManyLoans},
}

func flagsOf(profile circulation.Profile) string {
	flags := bytes.Repeat([]byte{' '}, 14)
	for position, holds := range map[int]bool{mayNotBorrow: !profile.CanBorrow, mayNotHold: !profile.CanHold, cardLost: blockedAtMachine(profile.Member)} {
		if holds {
			flags[position] = 'Y'
		}
	}
	for _, block := range profile.Blocks {
		for _, position := range flagsOfBlock[block.Code] {
			flags[position] = 'Y'
		}
	}
	return string(flags)
}

func blocksOf(profile circulation.Profile) (lines []string) {
	for _, block := range profile.Blocks {
		lines = append(lines, screen(block))
	}
	return lines
}
