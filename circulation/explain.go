package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// ExplainRequest asks about a loan, by its id or its copy's barcode alone; or about
// what a member (by card, or by class) would get with a copy (by barcode, or by item type), or alone.
type ExplainRequest struct {
	LoanID   int64  `json:"loan_id,omitempty"`
	Card     string `json:"card,omitempty"`
	Class    string `json:"class,omitempty"`
	Barcode  string `json:"barcode,omitempty"`
	ItemType string `json:"item_type,omitempty"`
	Branch   string `json:"branch,omitempty"`
}

// Explanation gives the terms with the rule behind each, and the working of the calculations themselves.
type Explanation struct {
	// Loan is nil when the question was about a loan that might be made now.
	Loan     *Loan            `json:"loan,omitempty"`
	Class    string           `json:"class"`
	Settings []policy.Setting `json:"settings"`
	// Dues holds each due date that the loan has had, or the one it would get.
	Dues []DueStep `json:"dues"`
}

// DueStep is one due date, with how it came about.
type DueStep struct {
	From  time.Time    `json:"from"`
	Cause policy.Cause `json:"cause"`
	Due   policy.Due   `json:"due"`
}

// Explain says why a loan is due and fined as it is, or what terms would apply now. For a member.
func (l *Library) Explain(ctx context.Context, request ExplainRequest) (Explanation, error) {
	return read(ctx, l, role.Member, request, func(u *unit, request ExplainRequest) (Explanation, error) {
		if request.LoanID != 0 || request.Barcode != "" && request.Card == "" && request.Class == "" {
			return u.explainLoan(request)
		}
		return u.explainTerms(request)
	})
}

func (u *unit) explainLoan(request ExplainRequest) (Explanation, error) {
	filter := LoanFilter{IDs: []int64{request.LoanID}, Descending: true, Limit: 1}
	notFound := loanNotFound(request.LoanID)
	if request.LoanID == 0 {
		_, c, err := u.openCopy(request.Barcode)
		if err != nil {
			return Explanation{}, err
		}
		filter.IDs, filter.CopyIDs = nil, []int64{c.ID}
		notFound = fault.New(fault.LoanNotFound, "There is no loan of %s to explain.", c.Barcode).Then("Give a card or a class too, to see what a loan would be.")
	}
	records, err := u.tx.Loans(u.ctx, filter)
	if err != nil {
		return Explanation{}, err
	}
	if len(records) == 0 || !u.owns(records[0].MemberID) {
		return Explanation{}, notFound
	}
	loans, err := u.describeLoans(records)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{Loan: &loans[0], Class: records[0].Class, Settings: records[0].terms().Settings()}
	for _, s := range records[0].Stretches {
		s.Due.At = u.local(s.Due.At)
		e.Dues = append(e.Dues, DueStep{u.local(s.From), s.Cause, s.Due})
	}
	return e, nil
}

func (u *unit) explainTerms(request ExplainRequest) (e Explanation, err error) {
	m := members.Member{Details: members.Details{LastName: "Anyone", Class: request.Class}}
	if request.Card != "" {
		m, err = u.member(request.Card)
	} else {
		err = m.Tidy(u.policy)
	}
	if err != nil {
		return e, err
	}
	branch, err := u.branch(request.Branch)
	if err != nil {
		return e, err
	}
	c, err := u.explainedCopy(request)
	if err != nil {
		return e, err
	}
	if c != nil {
		branch = cmp.Or(branch, c.At)
	}
	terms, err := u.terms(m, c, branch)
	if err != nil {
		return e, err
	}
	due := terms.FirstDue(u.dueFacts(m, branch, u.now()))
	return Explanation{Class: m.Class, Settings: terms.Settings(), Dues: []DueStep{{u.now(), policy.Lent, due}}}, nil
}

func (u *unit) explainedCopy(request ExplainRequest) (c *catalog.Copy, err error) {
	if request.Barcode != "" {
		_, c, err = u.openCopy(request.Barcode)
	}
	if request.Barcode != "" || request.ItemType == "" {
		return c, err
	}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	details := catalog.CopyDetails{ItemType: request.ItemType}
	if err == nil {
		err = details.Tidy(lists, u.policy.Currency())
	}
	return u.newCopy(catalog.Title{}, details), err
}
