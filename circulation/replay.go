package circulation

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// replayer runs one member's loans, in order, through the same rules and arithmetic as the desk, under one policy.
type replayer struct {
	// unit has that policy as its whole history.
	*unit
	resolved map[string]policy.Terms
	ledger   func() ([]billing.Entry, error)
	// out holds the member's loans that had not ended when the last was made, and pastFines the fines of the others.
	out       []LoanRecord
	pastFines money.Amount
}

// replayed is how one loan would have gone.
type replayed struct {
	due        time.Time
	fine       money.Amount
	late, lost bool
	refusals   []fault.Code
}

func (u *unit) newReplayer(p *policy.Policy) *replayer {
	u.now()
	under := *u
	under.rulebook = &rulebook{policy: p, history: policy.History{{Number: 1, Policy: p}}}
	return &replayer{unit: &under, resolved: map[string]policy.Terms{}}
}

func (p *replayer) start(ledger func() ([]billing.Entry, error)) {
	p.ledger, p.out, p.pastFines = ledger, p.out[:0], money.Amount{}
}

func (p *replayer) cachedTerms(m members.Member, c *catalog.Copy, branch string) (_ policy.Terms, err error) {
	const mostKept = 1000
	if len(m.Attributes) > 0 || m.MaxLoans != nil {
		return p.terms(m, c, branch)
	}
	key := strings.Join([]string{m.Class, c.ItemType, c.Location, c.LoanPeriod.String(), branch}, "\n")
	terms, kept := p.resolved[key]
	if !kept {
		if terms, err = p.terms(m, c, branch); err == nil && len(p.resolved) < mostKept {
			p.resolved[key] = terms
		}
	}
	return terms, err
}

func (p *replayer) replay(real LoanRecord, m members.Member, c *catalog.Copy) (result replayed, err error) {
	terms, err := p.cachedTerms(m, c, real.Branch)
	if err != nil {
		return result, err
	}
	// A membership that has ended since was valid then.
	if m.Expires.Before(calendar.DateOf(p.local(real.LentAt))) {
		m.Expires = calendar.Date{}
	}
	refusal, err := p.checkOut(real, terms)
	if err != nil {
		return result, err
	}
	r := p.newLoan(m, c, real.Branch, terms, real.LentAt, real.Stretches[0].Due)
	r.Price, r.EndedAt = real.Price, cmp.Or(real.ReturnedAt, p.now())
	if real.State == LoanClaimed {
		r.EndedAt = real.EndedAt
	}
	for _, step := range real.Stretches[1:] {
		p.renewUntil(&r, m, step.From)
		if refused := p.repeat(&r, m, step); refused != nil {
			result.refusals = append(result.refusals, refused.Code)
		}
	}
	p.renewUntil(&r, m, r.EndedAt)
	// A loan that staff declared lost early would have been under any policy.
	if real.State == LoanLost && !real.EndedAt.Equal(p.lostAt(real)) {
		r.EndedAt = real.EndedAt
	}
	fine, err := p.runningFine(r, r.EndedAt)
	lost := p.lostAt(r)
	result.due, result.fine, result.late, result.lost = r.Due().At, fine.Amount, r.overdueAt(r.EndedAt), !lost.IsZero() && !lost.After(r.EndedAt)
	if r.FineCharged = fine.Amount; refusal != nil {
		result.refusals, p.pastFines = append(result.refusals, refusal.Code), p.pastFines.Add(money.Min(fine.Amount, real.FineCharged))
	} else {
		p.out = append(p.out, r)
	}
	return result, err
}

// checkOut returns the refusal that a loan would have met.
func (p *replayer) checkOut(real LoanRecord, terms policy.Terms) (*fault.Error, error) {
	at := real.LentAt
	p.out = slices.DeleteFunc(p.out, func(r LoanRecord) bool {
		ended := !r.EndedAt.After(at) && r.EndedAt.Before(p.now())
		if ended {
			p.pastFines = p.pastFines.Add(r.FineCharged)
		}
		return ended
	})
	then := position{owes: p.pastFines}
	for _, r := range p.out {
		for len(r.Stretches) > 1 && r.Stretches[len(r.Stretches)-1].From.After(at) {
			r.Stretches = r.Stretches[:len(r.Stretches)-1]
		}
		if lost := p.lostAt(r); lost.IsZero() || lost.After(at) {
			then.itemTypes, then.overdue = append(then.itemTypes, r.ItemType), then.overdue+oneIf(r.overdueAt(at))
		}
		if r.FineCharged = (money.Amount{}); terms.MaxOwed.Set {
			accrued, err := p.accrued(r, at)
			if then.owes = then.owes.Add(accrued); err != nil {
				return nil, err
			}
		}
	}
	if terms.MaxOwed.Set {
		entries, err := p.ledger()
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !entry.At.After(at) {
				then.owes = then.owes.Add(entry.Amount)
			}
		}
	}
	if !terms.Lendable {
		return &fault.Error{Code: fault.CopyNotLendable}, nil
	}
	return cmp.Or(then.owesTooMuch(terms), then.hasOverdue(terms), then.atLimit(terms, real.ItemType)), nil
}

// repeat does again what someone did to the real loan.
func (p *replayer) repeat(r *LoanRecord, m members.Member, step policy.Stretch) *fault.Error {
	step.Terms = r.terms()
	facts := p.dueFacts(m, r.Branch, step.From)
	switch {
	case step.Cause == policy.AutoRenewed:
		return nil
	case step.Cause == policy.Recalled:
		r.Recalled, step.Due = true, step.Terms.RecalledDue(facts, r.LentAt, r.Due())
	case !step.Due.ByHand:
		step.Due = step.Terms.RenewedDue(facts, r.Due())
		if refused := cmp.Or(renewalLimit(*r, step.Terms), notLater(*r, step.Due, p.policy.Zone())); refused != nil {
			return refused
		}
	}
	r.Renewals += oneIf(step.Cause == policy.Renewed)
	p.startStretch(r, step)
	return nil
}

// renewUntil makes the automatic renewals that the terms give before a time.
func (p *replayer) renewUntil(r *LoanRecord, m members.Member, until time.Time) {
	for r.terms().AutoRenew && !r.Recalled && r.NextActionAt.Before(until) {
		if p.repeat(r, m, policy.Stretch{From: r.NextActionAt, Cause: policy.Renewed}) != nil {
			return
		}
	}
}
