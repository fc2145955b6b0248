package rules

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy"
)

// byClassAlone reports whether a rule tests nothing but the class.
func byClassAlone(rule policy.Rule) bool {
	when := rule.When
	return len(when.ItemType)+len(when.Branch)+len(when.Location)+len(when.Attributes) == 0
}

func covers(rule policy.Rule, class string) bool {
	return byClassAlone(rule) && (len(rule.When.Class) == 0 || slices.ContainsFunc(rule.When.Class, func(c string) bool { return strings.EqualFold(c, class) }))
}

func indexOf(set []policy.Setting, name string) int {
	return slices.IndexFunc(set, func(s policy.Setting) bool { return s.Name == name })
}

func put(set []policy.Setting, name, value string) []policy.Setting {
	if i := indexOf(set, name); i >= 0 {
		return slices.Replace(slices.Clone(set), i, i+1, policy.Setting{Name: name, Value: value})
	}
	return append(slices.Clone(set), policy.Setting{Name: name, Value: value})
}

// setForClasses gives some classes new values of one setting. Each rule about item types, places or
// attributes outranks the new value exactly where it outranked the old one.
func setForClasses(doc *policy.Document, setting string, values map[string]string) {
	distinct := slices.Compact(slices.Sorted(maps.Values(values)))
	differs := slices.ContainsFunc(doc.Rules, func(r policy.Rule) bool { return byClassAlone(r) && indexOf(r.Set, setting) >= 0 })
	if len(values) == len(doc.Classes) && len(distinct) == 1 && !differs {
		doc.Defaults = put(doc.Defaults, setting, distinct[0])
		return
	}
	for _, class := range doc.Classes {
		if value, changed := values[class]; changed {
			at := ruleFor(doc, class, setting)
			doc.Rules[at].Set = put(doc.Rules[at].Set, setting, value)
		}
	}
}

// ruleFor returns the index of a rule for the class alone that stands where the setting is now decided, adding one if need be.
func ruleFor(doc *policy.Document, class, setting string) int {
	decided := -1
	for i, rule := range doc.Rules {
		if covers(rule, class) && indexOf(rule.Set, setting) >= 0 {
			decided = i
		}
	}
	at := max(decided, 0)
	for ; at < len(doc.Rules) && byClassAlone(doc.Rules[at]); at++ {
		if covers(doc.Rules[at], class) && len(doc.Rules[at].When.Class) == 1 {
			return at
		}
	}
	name := class
	for n := 2; slices.ContainsFunc(doc.Rules, func(r policy.Rule) bool { return strings.EqualFold(r.Name, name) }); n++ {
		name = fmt.Sprint(class, " ", n)
	}
	doc.Rules = slices.Insert(doc.Rules, at, policy.Rule{Name: name, When: policy.Condition{Class: []string{class}}})
	return at
}
