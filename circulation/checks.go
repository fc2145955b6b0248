package circulation

import (
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Step names one of the checks of a checkout or a renewal.
type Step string

// The steps. A checkout runs the first five, in this order; a renewal runs membership, money and renewal.
const (
	StepCopy       Step = "copy"
	StepMembership Step = "membership"
	StepMoney      Step = "money"
	StepOverdue    Step = "overdue"
	StepLimit      Step = "limit"
	StepRenewal    Step = "renewal"
)

// Outcome says how a step went.
type Outcome string

// The outcomes of a step.
const (
	Passed     Outcome = "passed"
	Failed     Outcome = "failed"
	Overridden Outcome = "overridden"
	NotRun     Outcome = "not_run"
)

// Check is one step with its outcome.
type Check struct {
	Step    Step    `json:"step"`
	Outcome Outcome `json:"outcome"`
	// Faults are the reasons why the step failed, or would have but for an override.
	Faults []*fault.Error `json:"faults,omitempty"`
}

// checklist gathers the outcomes of steps, in order.
type checklist struct {
	checks      []Check
	override    bool
	stopAtFirst bool
	refusals    []*fault.Error
}

func (c *checklist) add(step Step, faults ...*fault.Error) {
	if c.stopAtFirst && len(c.refusals) > 0 {
		c.skip(step)
		return
	}
	check := Check{Step: step, Outcome: Passed}
	for _, found := range faults {
		if found == nil || slices.ContainsFunc(check.Faults, func(f *fault.Error) bool { return f.Message == found.Message }) {
			continue
		}
		check.Faults = append(check.Faults, found)
		if !c.override || !found.Overridable {
			check.Outcome, c.refusals = Failed, append(c.refusals, found)
		} else if check.Outcome == Passed {
			check.Outcome = Overridden
		}
	}
	c.checks = append(c.checks, check)
}

func (c *checklist) skip(steps ...Step) {
	for _, step := range steps {
		c.checks = append(c.checks, Check{Step: step, Outcome: NotRun})
	}
}

func (c *checklist) refusal() error { return fault.Join(c.refusals...) }

// detail adds what was overridden, and the reason, to an audit entry's text.
func (c *checklist) detail(done, reason string) string {
	for _, check := range c.checks {
		for _, found := range check.Faults {
			done += "; overrode " + string(found.Code)
		}
	}
	return withReason(done, reason)
}

func withReason(done, reason string) string {
	if reason == "" {
		return done
	}
	return strings.TrimPrefix(done+"; reason: "+reason, "; ")
}

// allowOverride checks a request to override, and tidies its reason.
func (u *unit) allowOverride(override bool, reason *string) error {
	if bad := text.Line("reason", reason, longestReason); bad != nil {
		return bad
	}
	if !override {
		return nil
	}
	if err := require(u.actor, role.Librarian, "override a refusal"); err != nil || *reason != "" {
		return err
	}
	return fault.Invalid("reason", "An override needs a reason.").Then("Say why, for the audit log.")
}

func overridable(refusal *fault.Error) *fault.Error {
	refusal.Overridable = true
	return refusal
}

// position is what a member has out and owes: all that the rules on money and limits look at.
type position struct {
	owes     money.Amount
	currency money.Currency
	// itemTypes has one entry for each open loan.
	itemTypes []string
	overdue   int
	// lostUnsettled counts lost loans that have a charge unpaid.
	lostUnsettled int
}

func (u *unit) position(a *account, at time.Time) (p position, err error) {
	p.currency = u.policy.Currency()
	for _, r := range a.inState(LoanOpen) {
		p.itemTypes = append(p.itemTypes, r.ItemType)
		if r.overdueAt(at) {
			p.overdue++
		}
	}
	for _, r := range a.inState(LoanLost) {
		book, err := u.book(a)
		if err != nil {
			return p, err
		}
		if slices.ContainsFunc(book.Unpaid(), func(e billing.Entry) bool { return e.LoanID == r.ID }) {
			p.lostUnsettled++
		}
	}
	p.owes, err = u.owes(a, at)
	return p, err
}

func (p position) owesTooMuch(t policy.Terms) *fault.Error {
	if !t.MaxOwed.Set || p.owes.Cmp(t.MaxOwed.Value) <= 0 {
		return nil
	}
	return overridable(fault.New(fault.OwesTooMuch, "%s %s is owed, which is more than the %s %s allowed.", p.owes, p.currency, p.currency.Round(t.MaxOwed.Value), p.currency).
		Then("Pay at least %s %s.", p.owes.Sub(t.MaxOwed.Value), p.currency))
}

func (p position) hasOverdue(t policy.Terms) *fault.Error {
	switch {
	case t.BlockWhenOverdue && p.overdue > 0:
		return overridable(fault.New(fault.HasOverdue, "The account has %s.", text.Count(p.overdue, "overdue loan", "overdue loans")).Then("Return or renew what is overdue."))
	case t.BlockWhenOverdue && p.lostUnsettled > 0:
		return overridable(fault.New(fault.HasOverdue, "The account has %s.", text.Count(p.lostUnsettled, "lost loan", "lost loans")).Then("Return what was lost, or pay its charges."))
	}
	return nil
}

// atLimit refuses one more loan of an item type, which is empty for a loan of any.
func (p position) atLimit(t policy.Terms, itemType string) *fault.Error {
	refuse := func(limit int, noun string) *fault.Error {
		refusal := fault.New(fault.LoanLimit, "The limit is %s at a time.", text.Count(limit, noun, noun+"s")).Then("Return one first, or ask a librarian.")
		if limit == 0 {
			refusal = fault.New(fault.LoanLimit, "This membership allows no %ss.", noun).Then("Ask a librarian.")
		}
		return overridable(refusal)
	}
	ofType := len(slices.DeleteFunc(slices.Clone(p.itemTypes), func(other string) bool { return other != itemType }))
	switch {
	case t.MaxLoans.Set && len(p.itemTypes) >= t.MaxLoans.Value:
		return refuse(t.MaxLoans.Value, "loan")
	case itemType != "" && t.MaxLoansOfType.Set && ofType >= t.MaxLoansOfType.Value:
		return refuse(t.MaxLoansOfType.Value, itemType+" loan")
	}
	return nil
}
