package circulation

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Problem is one way in which the stored data is wrong.
type Problem struct {
	// Check names the invariant.
	Check string `json:"check"`
	// Message says what is wrong, and with which rows.
	Message string `json:"message"`
}

// Verification is the result of checking every invariant.
type Verification struct {
	OK       bool      `json:"ok"`
	Problems []Problem `json:"problems"`
	// Warnings are about what the data needs and this program lacks. They leave OK as it is.
	Warnings []Problem `json:"warnings,omitempty"`
}

// Verify checks the whole database in one consistent view, while lending goes on. For an administrator.
func (l *Library) Verify(ctx context.Context) (Verification, error) {
	return read(ctx, l, role.Admin, Verification{Problems: []Problem{}}, func(u *unit, v Verification) (Verification, error) {
		stored, err := u.tx.Problems(u.ctx)
		v.Problems = append(v.Problems, stored...)
		for _, check := range []func(*Verification) error{u.verifyMembers, u.verifyLoans, u.verifyIndex} {
			if err == nil {
				err = check(&v)
			}
		}
		v.OK = len(v.Problems) == 0
		return v, err
	})
}

// add keeps the first few problems of each check, so that widespread damage stays readable.
func (v *Verification) add(check, format string, args ...any) {
	const mostOfEach = 10
	if n := len(v.Problems); n < mostOfEach || v.Problems[n-mostOfEach].Check != check {
		v.Problems = append(v.Problems, Problem{check, fmt.Sprintf(format, args...)})
	}
}

func (u *unit) verifyMembers(v *Verification) error {
	classes, err := u.tx.Members().Classes(u.ctx)
	if err != nil {
		return err
	}
	for _, c := range classes {
		if !slices.Contains(u.policy.Classes(), c.Class) {
			v.add("member_class", "The class %q has %s, but is not in the policy.", c.Class, text.Count(c.Members, "member", "members"))
		}
	}
	check, err := u.tx.Members().KeyCheck(u.ctx)
	if err != nil || check == "" {
		return err
	}
	if _, err := u.options.Secret(false); err != nil {
		v.Warnings = append(v.Warnings, Problem{"secret", fault.From(err).Message + " " + fault.From(err).Next})
		return nil
	}
	if _, err = u.keyFitting(check); errors.Is(err, fault.WrongSecret) {
		v.add("secret", "%s %s", fault.From(err).Message, fault.From(err).Next)
		return nil
	}
	return err
}

func (u *unit) verifyLoans(v *Verification) error {
	err := u.eachLoan(LoanFilter{}, func(r LoanRecord) error {
		if r.State != LoanOpen {
			return nil // It could be read, which is all that is left to check of it.
		}
		// The clock may have been set back, so the fine is priced far ahead for the comparison.
		most, err := u.runningFine(r, u.now().AddDate(1, 0, 0))
		if err != nil {
			v.add("loan_terms", "Loan %d cannot be priced. %s", r.ID, fault.From(err).Message)
		} else if r.FineCharged.Cmp(most.Amount) > 0 {
			v.add("loan_fine", "Loan %d has been charged %s, which is more than its terms allow.", r.ID, r.FineCharged)
		}
		return nil
	})
	if errors.Is(err, fault.Damaged) {
		v.add("loan_terms", "%s", fault.From(err).Message)
		return nil
	}
	return err
}

// verifyIndex checks that search would find each title by what it now says.
func (u *unit) verifyIndex(v *Verification) error {
	for match := (catalog.Match{Limit: 1000}); ; {
		entries, err := u.tx.Catalog().MatchIndex(u.ctx, match)
		if err != nil || len(entries) == 0 {
			return err
		}
		ids := pluck(entries, func(e catalog.IndexEntry) int64 { return e.TitleID })
		titles, _, err := u.titlesAndCopies(ids, nil)
		if err != nil {
			return err
		}
		all, err := u.tx.Catalog().CopiesOf(u.ctx, ids)
		if err != nil {
			return err
		}
		copies := map[int64][]catalog.Copy{}
		for _, c := range all {
			copies[c.TitleID] = append(copies[c.TitleID], c)
		}
		for _, entry := range entries {
			if match.AfterID = entry.TitleID; entry != catalog.Index(titles[entry.TitleID], copies[entry.TitleID]) {
				v.add("search_index", "The search entry of title %d is out of date.", entry.TitleID)
			}
		}
	}
}
