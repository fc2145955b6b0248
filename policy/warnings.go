package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/text"
)

// Warning points to a part of a valid policy that probably does not do what its author meant.
type Warning struct {
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
}

// Known lists the codes that a library uses. A nil list is not checked.
type Known struct{ ItemTypes, Branches, Locations []string }

// Warnings finds rules and settings that can never apply.
func (p *Policy) Warnings(known Known) []Warning {
	var warnings []Warning
	warn := func(line int, format string, args ...any) {
		warnings = append(warnings, Warning{line, fmt.Sprintf(format, args...)})
	}
	if p.currencyAssumed {
		warn(0, "No currency is given, so amounts are in %s. Add a currency line.", p.doc.Currency)
	}
	for _, branch := range p.doc.Branches {
		if !allows(known.Branches, branch.Code) {
			warn(0, "The calendar of %q is not used: the library has no such branch.", branch.Code)
		}
	}
	for i, rule := range p.doc.Rules {
		for _, part := range []struct {
			what         string
			named, valid []string
		}{
			{"class", rule.When.Class, p.doc.Classes},
			{"item type", rule.When.ItemType, known.ItemTypes},
			{"branch", rule.When.Branch, known.Branches},
			{"location", rule.When.Location, known.Locations},
		} {
			for _, value := range part.named {
				if !allows(part.valid, value) {
					warn(rule.line, "The rule %q can never apply to %q: there is no such %s. Did you mean %q?",
						rule.Name, value, part.what, text.Nearest(value, part.valid))
				}
			}
		}
		if len(rule.Set) == 0 {
			warn(rule.line, "The rule %q sets nothing.", rule.Name)
		}
		for _, s := range rule.Set {
			line := max(s.line, rule.line)
			if winners := p.overriders(i, s.Name); len(winners) > 0 {
				warn(line, "The %s of rule %q can never apply: it is always replaced by %s further down. Move this rule below.",
					s.Name, rule.Name, strings.Join(winners, " and "))
			}
			if s.Name == "membership_period" && len(rule.When.ItemType)+len(rule.When.Location)+len(rule.When.Branch) > 0 {
				warn(line, "The membership_period of rule %q can never apply: a membership depends only on class and attributes.", rule.Name)
			}
		}
	}
	return warnings
}

// overriders names the later rules that, between them, replace a setting for
// every case that rule i matches. It returns nil if some case is left.
func (p *Policy) overriders(i int, setting string) (names []string) {
	when := p.doc.Rules[i].When
	for _, class := range p.doc.Classes {
		if !allows(when.Class, class) {
			continue
		}
		narrowed := when
		narrowed.Class = []string{class}
		later := p.doc.Rules[i+1:]
		j := slices.IndexFunc(later, func(r Rule) bool {
			return r.When.covers(narrowed) && slices.ContainsFunc(r.Set, func(s Setting) bool { return s.Name == setting })
		})
		if j < 0 {
			return nil
		}
		if name := fmt.Sprintf("%q", later[j].Name); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// covers reports whether w matches every case that other does.
func (w Condition) covers(other Condition) bool {
	for _, wanted := range w.Attributes {
		if !slices.ContainsFunc(other.Attributes, func(a AttributeCondition) bool {
			return strings.EqualFold(a.Name, wanted.Name) && includes(wanted.Values, a.Values)
		}) {
			return false
		}
	}
	return includes(w.Class, other.Class) && includes(w.ItemType, other.ItemType) &&
		includes(w.Branch, other.Branch) && includes(w.Location, other.Location)
}

func includes(wide, narrow []string) bool {
	return len(wide) == 0 || len(narrow) > 0 && !slices.ContainsFunc(narrow, func(v string) bool { return !allows(wide, v) })
}
