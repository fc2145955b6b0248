package circulation

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Draft is a policy that is not in force: a preset by name, or the text of a file.
type Draft struct {
	Preset string `json:"preset,omitempty"`
	Text   string `json:"text,omitempty"`
	// File names the text in errors.
	File string `json:"file,omitempty"`
	// Moves take the members of classes that the draft drops to classes that it has.
	Moves []ClassMove `json:"moves,omitempty"`
}

// ClassMove moves every member of one class to another.
type ClassMove struct {
	From string `json:"from"`
	To   string `json:"to"`
}

func (d Draft) parse() (p *policy.Policy, err error) {
	switch {
	case (d.Preset == "") == (strings.TrimSpace(d.Text) == ""):
		return nil, fault.New(fault.InvalidPolicy, "A policy is either a preset or a text.").Then("Give one of the two.").On("text")
	case d.Preset != "":
		p, err = policy.Preset(d.Preset)
	default:
		p, err = policy.Parse(cmp.Or(d.File, "policy"), []byte(d.Text))
	}
	if err != nil {
		return nil, err
	}
	for _, move := range d.Moves {
		if !slices.Contains(p.Classes(), move.To) {
			return nil, fault.Invalid("moves", "The new policy has no class called %q.", move.To).Then("Use one of %s.", strings.Join(p.Classes(), ", "))
		}
	}
	return p, nil
}

func (d Draft) moved(class string) string {
	if i := slices.IndexFunc(d.Moves, func(m ClassMove) bool { return m.From == class }); i >= 0 {
		return d.Moves[i].To
	}
	return class
}

// PolicyReview is what is known of a valid draft.
type PolicyReview struct {
	Warnings []policy.Warning `json:"warnings"`
	// Obstacles are the reasons why this library would refuse to apply it.
	Obstacles []*fault.Error `json:"obstacles"`
}

// CheckPolicy reads a draft and holds it against this library, changing nothing. Its error lists every mistake, with its line. For a librarian.
func (l *Library) CheckPolicy(ctx context.Context, draft Draft) (PolicyReview, error) {
	return read(ctx, l, role.Librarian, draft, func(u *unit, draft Draft) (PolicyReview, error) {
		p, err := draft.parse()
		if err != nil {
			return PolicyReview{}, err
		}
		return u.review(draft, p)
	})
}

func (u *unit) review(draft Draft, p *policy.Policy) (PolicyReview, error) {
	review := PolicyReview{Obstacles: []*fault.Error{}}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	if err != nil {
		return review, err
	}
	known := policy.Known{ItemTypes: lists.Codes(catalog.ItemTypes), Branches: lists.Codes(catalog.Branches), Locations: append([]string{}, lists.Codes(catalog.Locations)...)}
	review.Warnings = append([]policy.Warning{}, p.Warnings(known)...)
	classes, err := u.tx.Members().Classes(u.ctx)
	if err != nil {
		return review, err
	}
	for _, c := range classes {
		if !slices.Contains(p.Classes(), draft.moved(c.Class)) {
			review.Obstacles = append(review.Obstacles, fault.New(fault.ClassInUse, "The new policy has no class %q, which has %s.", c.Class, text.Count(c.Members, "member", "members")).
				Then("Keep the class, or add to moves one from %q to a class such as %q.", c.Class, p.Classes()[0]).On("moves"))
		}
	}
	doc := p.Document()
	for _, set := range append(doc.Rules, policy.Rule{Set: doc.Defaults}) {
		for _, s := range set.Set {
			if s.Name == "fine_rule" && s.Value != "none" && !slices.ContainsFunc(u.options.FineRules, func(r policy.FineRule) bool { return r.Name() == s.Value }) {
				review.Obstacles = append(review.Obstacles, fault.New(fault.FineRuleMissing, "The policy names the fine rule %q, which this program does not have.", s.Value).
					Then("Apply it from the program that has the rule, or use fine_rate."))
			}
		}
	}
	if p.Currency() == u.policy.Currency() {
		return review, nil
	}
	inUse, err := u.ledgerInUse()
	if inUse {
		review.Obstacles = append(review.Obstacles, fault.New(fault.CurrencyInUse, "The ledger is kept in %s, so the currency cannot become %s.", u.policy.Currency(), p.Currency()).
			Then("Put currency: %s in the policy. To change currency, start a new database and import the catalogue, members and loans.", u.policy.Currency()))
	}
	return review, err
}

func (u *unit) ledgerInUse() (bool, error) {
	entries, _, err := u.tx.Billing().FindEntries(u.ctx, billing.Filter{Limit: 1, CountTo: 1})
	if err != nil || len(entries) > 0 {
		return len(entries) > 0, err
	}
	running, err := u.runningByMember()
	return len(running) > 0, err
}

// ApplyPolicyRequest is a draft to put in force.
type ApplyPolicyRequest struct {
	Draft
	Note string `json:"note,omitempty"`
	// Replaces, if given, is the version that the draft was made from. It is refused if another has been applied since.
	Replaces int `json:"replaces,omitempty"`
}

// AppliedPolicy is the version now in force.
type AppliedPolicy struct {
	PolicyVersion
	Warnings []policy.Warning `json:"warnings"`
}

// ApplyPolicy stores a new version, which every program on the database follows at once. Open loans keep their
// terms, but are spared any closed_dates that it adds. A version that would strand members in a
// removed class, or change the currency of a ledger in use, is refused. For an administrator.
func (l *Library) ApplyPolicy(ctx context.Context, request ApplyPolicyRequest) (AppliedPolicy, error) {
	return write(ctx, l, role.Admin, request, (*unit).applyPolicy)
}

func (u *unit) applyPolicy(request ApplyPolicyRequest) (applied AppliedPolicy, err error) {
	p, err := request.parse()
	if err := cmp.Or(err, fault.Join(text.Line("note", &request.Note, longestReason))); err != nil {
		return applied, err
	}
	if err := u.lockPolicy(true); err != nil {
		return applied, err
	}
	if request.Replaces != 0 && request.Replaces != u.stamp.Number {
		return applied, fault.New(fault.PolicyChanged, "Someone has applied version %d since this draft was begun.", u.stamp.Number).Then("Start again from the policy now in force.")
	}
	review, err := u.review(request.Draft, p)
	if err := cmp.Or(err, fault.Join(review.Obstacles...)); err != nil {
		return applied, err
	}
	if p, err = p.WithDefaultZone(u.policy.Zone().String()); err != nil {
		return applied, err
	}
	detail := fmt.Sprint("version ", u.stamp.Number+1)
	for _, move := range request.Moves {
		if detail += "; moved " + move.From + " to " + move.To; request.moved(move.To) != move.To {
			return applied, fault.Invalid("moves", "Members would be moved both to and from %q.", move.To).Then("Move each class straight to where it should end.")
		}
		if err := u.tx.Members().Reclass(u.ctx, move.From, move.To); err != nil {
			return applied, err
		}
	}
	applied = AppliedPolicy{newPolicyVersion(u.stamp.Number+1, p, u.now(), u.actor, request.Note), review.Warnings}
	if err := u.tx.AppendPolicy(u.ctx, applied.PolicyVersion); err != nil {
		return applied, err
	}
	u.record(PolicyApplied, audit.Entry{Detail: withReason(detail, request.Note)})
	if u.rulebook, err = readRulebook(u.ctx, u.tx); err != nil {
		return applied, err
	}
	return applied, u.spareOpenLoans()
}

// spareOpenLoans reverses what has been posted for days that now turn out to have been closed.
func (u *unit) spareOpenLoans() error {
	return u.eachLoan(LoanFilter{States: openLoans, Charged: true}, func(seen LoanRecord) error {
		if fine, err := u.runningFine(seen, u.now()); err != nil || fine.Amount.Cmp(seen.FineCharged) >= 0 {
			return err
		}
		a, err := u.accountByID(seen.MemberID)
		if err != nil {
			return err
		}
		if r := find(a.inState(LoanOpen), func(r *LoanRecord) bool { return r.ID == seen.ID }); r != nil {
			return u.postRunningFine(a, r)
		}
		return nil
	})
}

// PolicyVersions lists every version, the one in force first. For a clerk.
func (l *Library) PolicyVersions(ctx context.Context, request PageRequest) (List[PolicyVersion], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request PageRequest) (list List[PolicyVersion], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		versions, err := u.tx.Policies(u.ctx)
		for i := range versions {
			versions[i].AppliedAt = u.local(versions[i].AppliedAt)
		}
		slices.Reverse(versions)
		return listOf(cut(versions, p), len(versions), p), err
	})
}

// Classes lists the policy's classes, in one page, each with its number of members. For a clerk.
func (l *Library) Classes(ctx context.Context) (List[members.ClassSize], error) {
	return read(ctx, l, role.Clerk, struct{}{}, func(u *unit, _ struct{}) (List[members.ClassSize], error) {
		used, err := u.tx.Members().Classes(u.ctx)
		var all []members.ClassSize
		for _, class := range u.policy.Classes() {
			size := find(pointers(used), func(c *members.ClassSize) bool { return c.Class == class })
			all = append(all, *cmp.Or(size, &members.ClassSize{Class: class}))
		}
		return whole(all), err
	})
}
