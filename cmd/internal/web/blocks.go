package web

import (
	"html/template"

	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Place is a spot on a page where other packages can add to it.
type Place string

// The places.
const (
	// DeskTools is beside the desk's heading. It stays while scans come and go, so it can hold a script from [Site.Asset].
	// That script hands the desk a scan with document.dispatchEvent(new CustomEvent("carrel:scan", {detail: "B000123"})).
	DeskTools Place = "desk"
	// StaffPage is at the end of every page that staff see, for a script.
	StaffPage Place = "staff"
	// SlipTools is beside the Print button on a slip's page, which members can open too.
	SlipTools Place = "slip"
	// AccountTop is among the reminders on a member's first page.
	AccountTop Place = "account"
	// AccountFines is under the balance on a member's own page of fines.
	AccountFines Place = "fines"
	// MemberProfile is at the end of the staff's page about a member.
	MemberProfile Place = "profile"
	// LoginWays is under the login form. The Field "next" is where the visitor was going.
	LoginWays Place = "login"
)

// Subject is what the page at a place is about. Each field is set only where it applies.
type Subject struct {
	Member members.Member
	Slip   slips.Ref
}

// Block makes a piece of a page, usually with [Visit.Fragment]. It returns "" to show nothing.
type Block func(*Visit, Subject) (template.HTML, error)

// AddBlock puts a block at the end of a place.
func (s *Site) AddBlock(place Place, block Block) { s.blocks[place] = append(s.blocks[place], block) }

// Blocks renders a place. A block that fails is logged and left out, so that it cannot close the desk.
func (v *Visit) Blocks(place Place, about Subject) (all template.HTML) {
	for _, block := range v.Site.blocks[place] {
		if piece, err := block(v, about); err != nil {
			v.Site.App.LogFault(v.ctx, "block failed", err)
		} else {
			all += piece
		}
	}
	return all
}

// OnSlip adds a hook that gets each slip that staff produce, after its change is committed, and once however often the form is sent.
func (s *Site) OnSlip(hook func(*Visit, slips.Slip) error) { s.slipHooks = append(s.slipHooks, hook) }

// Produce hands a slip to the hooks. A failure is only a warning, because the change that the slip records has been made.
func (v *Visit) Produce(ref slips.Ref) {
	if len(v.Site.slipHooks) == 0 {
		return
	}
	_, err := v.once(ref.String(), func() error {
		slip, err := slips.Build(v.ctx, v.Site.App, ref)
		for i := 0; i < len(v.Site.slipHooks) && err == nil; i++ {
			err = v.Site.slipHooks[i](v, slip)
		}
		return err
	})
	if err != nil {
		v.Site.App.LogFault(v.ctx, "slip failed", err)
		v.Notify(Notice{Warn, T("The slip was not printed. %s", fault.From(err).Message), ref.Path(), T("Open the slip")})
	}
}
