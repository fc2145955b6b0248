package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// Parse reads a policy file; file names it in errors. The error lists every
// mistake, each with its line and, for a misspelt name, the nearest valid one.
func Parse(file string, source []byte) (*Policy, error) {
	r := &reader{Reader: yamldoc.Reader{File: file, Code: fault.InvalidPolicy}}
	root := r.Parse(source)
	if root == nil {
		return nil, r.Err()
	}
	return r.policy(root, yamldoc.Decode(source))
}

// ParseNode is Parse for a policy written inside another YAML file.
func ParseNode(file string, node *yamldoc.Node) (*Policy, error) {
	return (&reader{Reader: yamldoc.Reader{File: file, Code: fault.InvalidPolicy}}).policy(node, "")
}

type reader struct {
	yamldoc.Reader
	doc          Document
	extended     bool
	currencyLine int
}

func key(name string, read func(*yamldoc.Node)) yamldoc.Key {
	return yamldoc.Key{Name: name, Read: read}
}

// into returns a key whose single value is parsed into target.
func into[T any](r *reader, name string, target *T, parse func(string) (T, error)) yamldoc.Key {
	return key(name, func(n *yamldoc.Node) { *target = yamldoc.Value(&r.Reader, n, parse) })
}

// listInto returns a key whose list is parsed into target.
func listInto[T any](r *reader, name string, target *[]T, parse func(string) (T, error)) yamldoc.Key {
	return key(name, func(n *yamldoc.Node) { *target = yamldoc.Values(&r.Reader, n, parse) })
}

var defaultPasswords = PasswordRules{MinLength: 8}

// policy reads root, whose text is written if it has a file to itself.
func (r *reader) policy(root *yamldoc.Node, written string) (*Policy, error) {
	r.doc = Document{Classes: []string{"member"}, Passwords: defaultPasswords}
	r.Keys(root,
		key("extends", r.extends), // First, so that the rest is laid over it.
		key("currency", func(n *yamldoc.Node) {
			r.doc.Currency, r.currencyLine = yamldoc.Value(&r.Reader, n, money.ParseCurrency), n.Line
		}),
		into(r, "timezone", &r.doc.Timezone, parseTimezone),
		key("calendar", func(n *yamldoc.Node) { r.doc.Calendar = r.calendar(n).Over(r.doc.Calendar) }),
		key("branches", r.branches),
		key("classes", r.classes),
		key("members", r.members),
		key("passwords", r.passwords),
		into(r, "keep_history", &r.doc.KeepHistory, orNone(period).parse),
		key("defaults", r.defaults),
		key("rules", r.rules),
	)
	assumed := r.doc.Currency == ""
	r.doc.Currency = cmp.Or(r.doc.Currency, "USD")
	r.checkAmounts(r.doc.Defaults)
	for _, rule := range r.doc.Rules {
		r.checkAmounts(rule.Set)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if written == "" || r.extended {
		// What is stored must read back, and aliases can make it larger than a file may be.
		if written = r.doc.YAML(); new(yamldoc.Reader).Parse([]byte(written)) == nil {
			r.Fail(root.Line, "Written out in full, the policy is too large to store.").Then("Use fewer rules, or shorter lists.")
			return nil, r.Err()
		}
	}
	zone, err := time.LoadLocation(r.doc.Timezone)
	return &Policy{doc: r.doc, text: written, zone: zone, currencyAssumed: assumed}, err
}

func (r *reader) extends(n *yamldoc.Node) {
	base := yamldoc.Value(&r.Reader, n, Preset)
	if base == nil {
		return
	}
	r.doc, r.extended = base.doc, true
	// The preset's lines mean nothing in this file.
	forget := func(set []Setting) {
		for i := range set {
			set[i].line = 0
		}
	}
	forget(r.doc.Defaults)
	for i := range r.doc.Rules {
		r.doc.Rules[i].line = n.Line
		forget(r.doc.Rules[i].Set)
	}
}

func parseTimezone(name string) (string, error) {
	if _, err := time.LoadLocation(name); err != nil || name == "Local" {
		return "", badValue("%q is not a time zone.", name).Then("Use a name such as America/Chicago, Asia/Kolkata or UTC.")
	}
	return name, nil
}

// names reads one name or a list of them. YAML takes a list without its brackets for one name.
func (r *reader) names(n *yamldoc.Node) []string {
	if !n.Quoted && strings.Contains(n.Text, ",") {
		r.Fail(n.Line, "%q could be one name or several.", n.Text).Then("Write [%s] for several, or put one name in quotes.", n.Text)
	}
	return yamldoc.Values(&r.Reader, n, parseName)
}

// keyName reads a key that the author chooses: a branch or an attribute.
func (r *reader) keyName(field yamldoc.Field) string {
	name, err := parseName(field.Key)
	r.Record(field.Line, err)
	return name
}

func (r *reader) classes(n *yamldoc.Node) {
	r.doc.Classes = r.names(n)
	if len(r.doc.Classes) == 0 {
		r.Fail(n.Line, "There are no classes.").Then("Name at least one, such as classes: [adult].")
	}
	for i, class := range r.doc.Classes {
		if i > 0 && class != "" && allows(r.doc.Classes[:i], class) {
			r.Fail(n.Line, "The class %q is listed twice.", class).Then("Remove one of them.")
		}
	}
}

func (r *reader) members(n *yamldoc.Node) {
	r.doc.Members = MemberRules{}
	field := oneOf(requirableFields...)
	r.Keys(n,
		listInto(r, "required", &r.doc.Members.Required, func(value string) (string, error) {
			option, err := field.parse(value)
			return string(option), err
		}),
		into(r, "unique_email", &r.doc.Members.UniqueEmail, parseYesOrNo),
	)
}

func (r *reader) passwords(n *yamldoc.Node) {
	const longestRequirable = 64
	rules := defaultPasswords
	r.Keys(n,
		into(r, "min_length", &rules.MinLength, parseCount),
		into(r, "min_letters", &rules.MinLetters, parseCount),
		into(r, "min_digits", &rules.MinDigits, parseCount),
	)
	if rules.MinLength < 1 || max(rules.MinLength, rules.MinLetters+rules.MinDigits) > longestRequirable {
		r.Fail(n.Line, "A password must be required to have from 1 to %d characters.", longestRequirable).Then("Try min_length: 8.")
	}
	r.doc.Passwords = rules
}

func (r *reader) defaults(n *yamldoc.Node) {
	for _, s := range r.settings(n) {
		if i := slices.IndexFunc(r.doc.Defaults, func(d Setting) bool { return d.Name == s.Name }); i >= 0 {
			r.doc.Defaults[i] = s
		} else {
			r.doc.Defaults = append(r.doc.Defaults, s)
		}
	}
}

func (r *reader) rules(n *yamldoc.Node) {
	for _, item := range r.Items(n) {
		rule := Rule{Name: fmt.Sprintf("number %d", len(r.doc.Rules)+1), line: item.Line}
		r.Keys(item,
			into(r, "name", &rule.Name, parseName),
			key("when", func(n *yamldoc.Node) { rule.When = r.condition(n) }),
			key("set", func(n *yamldoc.Node) { rule.Set = r.settings(n) }),
		)
		r.doc.Rules = append(r.doc.Rules, rule)
	}
}

func (r *reader) condition(n *yamldoc.Node) (when Condition) {
	anyOf := func(n *yamldoc.Node) []string {
		values := r.names(n)
		if len(values) == 0 {
			r.Fail(n.Line, "This condition has nothing to match.").Then("Give a value, or remove it to match everything.")
		}
		return values
	}
	r.Keys(n,
		key("class", func(n *yamldoc.Node) { when.Class = anyOf(n) }),
		key("item_type", func(n *yamldoc.Node) { when.ItemType = anyOf(n) }),
		key("branch", func(n *yamldoc.Node) { when.Branch = anyOf(n) }),
		key("location", func(n *yamldoc.Node) { when.Location = anyOf(n) }),
		key("attributes", func(n *yamldoc.Node) {
			for _, field := range r.Fields(n) {
				when.Attributes = append(when.Attributes, AttributeCondition{r.keyName(field), anyOf(field.Value)})
			}
		}),
	)
	return when
}
