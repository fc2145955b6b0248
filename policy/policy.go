// Package policy holds a library's rules, and the arithmetic of due dates and
// fines, as pure functions: it reads no file and no clock.
//
// A [Policy] comes from [Preset] or [Parse]. [Policy.Resolve] gives the [Terms]
// for one member and copy, each setting with the rule that it came from.
// [Terms.FirstDue] and [PriceFine] do the arithmetic, and put it into words as
// they go. A Go program adds rules of its own with [Rules] and [FineRule].
package policy

import (
	"embed"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// Policy is a checked policy file. It never changes, and is safe to share.
type Policy struct {
	doc  Document
	text string
	zone *time.Location
	// currencyAssumed is set when the file names no currency.
	currencyAssumed bool
}

//go:embed presets/*.yaml
var presetFiles embed.FS

// PresetNames lists the built-in policies. The first is a new library's.
func PresetNames() []string {
	return []string{"public", "community", "university", "college", "institute"}
}

// Preset returns a built-in policy.
func Preset(name string) (*Policy, error) {
	source, err := presetFiles.ReadFile("presets/" + name + ".yaml")
	if err != nil {
		return nil, fault.New(fault.InvalidPolicy, "There is no preset called %q.", name).
			Then("Did you mean %q? The presets are %s.", text.Nearest(name, PresetNames()), strings.Join(PresetNames(), ", "))
	}
	return Parse(name, source)
}

// MustPreset is Preset for a name written in a program. It panics on an unknown name.
func MustPreset(name string) *Policy {
	preset, err := Preset(name)
	if err != nil {
		panic(err)
	}
	return preset
}

// Text returns a file that gives this policy by itself. It is the author's own
// text, comments included, unless that extended a preset.
func (p *Policy) Text() string { return p.text }

// Document returns a copy of the policy that can be edited.
func (p *Policy) Document() Document {
	again, err := Parse("", []byte(p.text))
	if err != nil {
		panic("policy: a checked policy does not read back: " + err.Error())
	}
	return again.doc
}

// Currency returns the currency of every amount.
func (p *Policy) Currency() money.Currency { return p.doc.Currency }

// Zone returns the library's time zone, which is UTC if the policy names none.
func (p *Policy) Zone() *time.Location { return p.zone }

// Classes returns the member classes. The first is the default.
func (p *Policy) Classes() []string { return slices.Clone(p.doc.Classes) }

// Members returns what a member's record must hold.
func (p *Policy) Members() MemberRules {
	return MemberRules{slices.Clone(p.doc.Members.Required), p.doc.Members.UniqueEmail}
}

// Passwords returns how strong a password must be.
func (p *Policy) Passwords() PasswordRules { return p.doc.Passwords }

// KeepHistory returns how long a finished loan or hold stays tied to its member.
func (p *Policy) KeepHistory() Limit[calendar.Period] { return p.doc.KeepHistory }

// Calendar returns the days and hours of a branch. Its lists are the policy's own: do not change them.
func (p *Policy) Calendar(branch string) calendar.Calendar {
	for _, own := range p.doc.Branches {
		if strings.EqualFold(own.Code, branch) {
			return own.Calendar.Over(p.doc.Calendar)
		}
	}
	return p.doc.Calendar
}

// WithDefaultZone returns p if it names a time zone, or else p in the given one.
func (p *Policy) WithDefaultZone(timezone string) (*Policy, error) {
	if p.doc.Timezone != "" {
		return p, nil
	}
	// Adding a line keeps the author's comments, and works unless the file is one bracketed map.
	if added, err := Parse("", []byte(strings.TrimRight(p.text, "\n")+"\n\ntimezone: "+scalar(timezone)+"\n")); err == nil && added.doc.Timezone != "" {
		return added, nil
	}
	doc := p.doc
	doc.Timezone = timezone
	return doc.Policy()
}
