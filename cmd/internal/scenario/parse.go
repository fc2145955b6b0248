package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// Parse reads a scenario file, and reports every mistake with its line. readPolicy reads a policy that the file names by its path.
func Parse(name string, source []byte, readPolicy func(path string) (*policy.Policy, error)) (*File, error) {
	r := &reader{yamldoc.Reader{File: name, Code: fault.InvalidFile}, readPolicy}
	root := r.Parse(source)
	if root == nil {
		return nil, r.Err()
	}
	file, shared := &File{name: name}, policy.MustPreset(policy.PresetNames()[0])
	r.Keys(root,
		key("policy", func(n *yamldoc.Node) { shared = r.policy(n) }),
		key("scenarios", func(n *yamldoc.Node) {
			for _, item := range r.Items(n) {
				file.scenarios = append(file.scenarios, r.scenario(item, shared))
			}
		}))
	if len(file.scenarios) == 0 && r.Err() == nil {
		r.Fail(root.Line, "The file has no scenarios.").Then("List them under scenarios.")
	}
	return file, r.Err()
}

type reader struct {
	yamldoc.Reader
	readPolicy func(path string) (*policy.Policy, error)
}

func key(name string, read func(*yamldoc.Node)) yamldoc.Key {
	return yamldoc.Key{Name: name, Read: read}
}

func parsed[T any](r *reader, name string, target *T, parse func(string) (T, error)) yamldoc.Key {
	return key(name, func(n *yamldoc.Node) { *target = yamldoc.Value(&r.Reader, n, parse) })
}

func (r *reader) text(name string, target *string) yamldoc.Key {
	return parsed(r, name, target, yamldoc.Verbatim)
}

func (r *reader) policy(node *yamldoc.Node) (p *policy.Policy) {
	var err error
	switch {
	case node.Kind != yamldoc.Scalar:
		p, err = policy.ParseNode(r.File, node)
	case strings.ContainsAny(node.Text, `./\`):
		p, err = r.readPolicy(node.Text)
	default:
		p, err = policy.Preset(node.Text)
	}
	r.Record(node.Line, err)
	return p
}

func (r *reader) scenario(node *yamldoc.Node, shared *policy.Policy) *scenario {
	s := &scenario{name: fmt.Sprint("the scenario at line ", node.Line), line: node.Line, policy: shared}
	r.Keys(node,
		r.text("name", &s.name),
		key("policy", func(n *yamldoc.Node) { s.policy = r.policy(n) }),
		key("members", func(n *yamldoc.Node) {
			for _, field := range r.Fields(n) {
				s.members = append(s.members, r.member(field))
			}
		}),
		key("copies", func(n *yamldoc.Node) {
			for _, field := range r.Fields(n) {
				s.copies = append(s.copies, r.copy(field))
			}
		}),
		key("steps", func(n *yamldoc.Node) {
			for _, item := range r.Items(n) {
				s.steps = append(s.steps, r.step(item))
			}
		}))
	if len(s.steps) == 0 {
		r.Fail(node.Line, "The scenario has no steps.").Then("List them under steps.")
	}
	return s
}

func (r *reader) member(field yamldoc.Field) member {
	m := member{line: field.Line, card: field.Key}
	r.Keys(field.Value,
		r.text("class", &m.Class), r.text("branch", &m.Branch), parsed(r, "expires", &m.Expires, calendar.ParseDate),
		key("max_loans", func(n *yamldoc.Node) { m.MaxLoans = new(yamldoc.Value(&r.Reader, n, parseCount)) }),
		key("attributes", func(n *yamldoc.Node) {
			m.Attributes = map[string]string{}
			for _, attribute := range r.Fields(n) {
				m.Attributes[attribute.Key] = r.Text(attribute.Value)
			}
		}))
	return m
}

func parseCount(written string) (int, error) {
	n, err := strconv.ParseUint(written, 10, 31)
	if err != nil {
		return 0, fault.New(fault.InvalidInput, "%q is not a count.", written).Then("Use a whole number, such as 3.")
	}
	return int(n), nil
}

func (r *reader) copy(field yamldoc.Field) copyOf {
	c := copyOf{line: field.Line, title: field.Key, CopyDetails: catalog.CopyDetails{Barcode: field.Key}}
	r.Keys(field.Value,
		r.text("title", &c.title), r.text("item_type", &c.ItemType), r.text("branch", &c.Branch), r.text("location", &c.Location),
		parsed(r, "loan_period", &c.LoanPeriod, calendar.ParsePeriod),
		key("price", func(n *yamldoc.Node) { c.Price = new(yamldoc.Value(&r.Reader, n, money.Parse)) }))
	return c
}

func (r *reader) step(node *yamldoc.Node) step {
	s := step{line: node.Line}
	copies := func(n *yamldoc.Node) { s.copies = append(s.copies, yamldoc.Values(&r.Reader, n, yamldoc.Verbatim)...) }
	r.Keys(node,
		key("do", func(n *yamldoc.Node) { s.action = named(r, n.Line, "action", r.Text(n), actions) }),
		parsed(r, "at", &s.at, parseMoment), parsed(r, "due", &s.due, parseMoment), parsed(r, "returned", &s.returned, parseMoment),
		r.text("member", &s.member), r.text("title", &s.title), r.text("branch", &s.branch), key("copy", copies), key("copies", copies),
		parsed(r, "amount", &s.amount, money.Parse), r.text("kind", &s.kind), r.text("status", &s.status),
		key("policy", func(n *yamldoc.Node) { s.policy = r.policy(n) }),
		key("expect", func(n *yamldoc.Node) {
			for _, field := range r.Fields(n) {
				if f := named(r, field.Line, "expectation", field.Key, facts); f != nil {
					s.expected = append(s.expected, expectation{field.Line, f, r.Text(field.Value), yamldoc.Value(&r.Reader, field.Value, f.canonical)})
				}
			}
		}))
	r.checkKeys(node, s.action)
	return s
}

// checkKeys refuses a step that lacks what its action needs, or has what the action would ignore.
func (r *reader) checkKeys(node *yamldoc.Node, a *action) {
	has := func(name string) bool {
		return slices.ContainsFunc(node.Fields, func(f yamldoc.Field) bool { return f.Key == name })
	}
	if !has("do") {
		r.Fail(node.Line, "The step does not say what to do.").Then("Add one such as do: checkout.")
	}
	if a == nil {
		return
	}
	for _, choices := range a.needs {
		if names := strings.Fields(choices); !slices.ContainsFunc(names, has) {
			r.Fail(node.Line, "The step needs %s.", strings.Join(names, " or ")).Then("Add it after do: %s.", a.name)
		}
	}
	for _, name := range []string{"due", "returned", "amount", "kind", "status", "policy", "copies"} {
		if has(name) && !slices.Contains(strings.Fields(strings.Join(a.needs, " ")+" "+a.takes), name) {
			r.Fail(node.Line, "The action %s takes no %s.", a.name, name).Then("Remove it, or move it under expect.")
		}
	}
}

// named finds a row of a table, or records that there is none.
func named[Row fmt.Stringer](r *reader, line int, what, name string, table []Row) *Row {
	names := make([]string, len(table))
	for i := range table {
		if names[i] = table[i].String(); names[i] == name {
			return &table[i]
		}
	}
	r.Unknown(line, what, name, names)
	return nil
}
