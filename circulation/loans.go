package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// LoansRequest selects loans. A member must give their card.
type LoansRequest struct {
	Card    string `json:"card,omitempty"`
	LoanID  int64  `json:"loan_id,omitempty"`
	Barcode string `json:"barcode,omitempty"`
	TitleID int64  `json:"title_id,omitempty"`
	ISBN    string `json:"isbn,omitempty"`
	// Borrower is any part of a name, e-mail address or card.
	Borrower string `json:"borrower,omitempty"`
	// Branch is the lending branch.
	Branch string `json:"branch,omitempty"`
	// State is one of the states, or "all". It defaults to open.
	State   LoanState `json:"state,omitempty"`
	Overdue bool      `json:"overdue,omitempty"`
	// DueBy keeps loans due on or before a day.
	DueBy calendar.Date `json:"due_by,omitzero"`
	// Sort defaults to the due date for open loans, and to the latest lent for others.
	Sort       LoanSort `json:"sort,omitempty"`
	Descending bool     `json:"descending,omitempty"`
	Limit      int      `json:"limit,omitempty"`
	Cursor     string   `json:"cursor,omitempty"`
}

// Loans lists a member's loans, a copy's history, the overdue report and the like. Fines are as of now. For a member.
func (l *Library) Loans(ctx context.Context, request LoansRequest) (List[Loan], error) {
	return read(ctx, l, role.Member, request, func(u *unit, request LoansRequest) (list List[Loan], err error) {
		p, err := longPageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		filter, err := u.loanFilter(request)
		if err != nil {
			return list, err
		}
		filter.Offset, filter.Limit, filter.CountTo = p.offset, p.limit, p.countTo
		records, err := u.tx.Loans(u.ctx, filter)
		total := len(records)
		if err == nil && (p.offset > 0 || total == p.limit) {
			total, err = u.tx.CountLoans(u.ctx, filter)
		}
		if err != nil {
			return list, err
		}
		loans, err := u.describeLoans(records)
		return listOf(loans, total, p), err
	})
}

func (u *unit) loanFilter(request LoansRequest) (f LoanFilter, err error) {
	f = LoanFilter{TitleID: request.TitleID, Borrower: request.Borrower, Branch: request.Branch, Sort: request.Sort, Descending: request.Descending}
	if err := fault.Join(
		oneOf("state", request.State, LoanOpen, LoanReturned, LoanLost, LoanClaimed, "all"),
		oneOf("sort", request.Sort, ByDue, ByLent, ByFirstName, ByLastName, ByCard, ByTitle, ByCallNumber),
		text.Line("borrower", &f.Borrower, MaxLimit),
	); err != nil {
		return f, err
	}
	state := cmp.Or(request.State, LoanOpen)
	if state != "all" {
		f.States = []LoanState{state}
	}
	if f.Sort == "" && state == LoanOpen {
		f.Sort = ByDue
	} else if f.Sort == "" {
		f.Sort, f.Descending = ByLent, true
	}
	if _, f.DueBefore, _ = u.span(calendar.Date{}, request.DueBy); request.Overdue && (f.DueBefore.IsZero() || f.DueBefore.After(u.now())) {
		f.States, f.DueBefore = openLoans, u.now()
	}
	if request.LoanID != 0 {
		f.IDs = []int64{request.LoanID}
	}
	if request.ISBN != "" {
		if f.ISBN, err = catalog.ParseISBN(request.ISBN); err != nil {
			return f, fault.From(err).On("isbn")
		}
	}
	if f.MemberID, err = u.whose(request.Card); err != nil || request.Barcode == "" {
		return f, err
	}
	copies, err := u.tx.Catalog().CopiesByBarcode(u.ctx, []string{scanned(request.Barcode)})
	if err != nil {
		return f, err
	}
	if len(copies) == 0 {
		_, _, missing := u.shelved(scanned(request.Barcode))
		return f, missing
	}
	// A deleted copy's history stays readable, until another copy takes its barcode.
	live := find(pointers(copies), func(c *catalog.Copy) bool { return c.DeletedAt.IsZero() })
	f.CopyIDs = []int64{cmp.Or(live, &copies[len(copies)-1]).ID}
	return f, nil
}

// eachLoan visits the loans that match in order of id, a batch at a time.
func (u *unit) eachLoan(filter LoanFilter, visit func(LoanRecord) error) error {
	for filter.Limit = 1000; ; {
		batch, err := u.tx.Loans(u.ctx, filter)
		for i := 0; i < len(batch) && err == nil; i++ {
			filter.AfterID, err = batch[i].ID, visit(batch[i])
		}
		if err != nil || len(batch) < filter.Limit {
			return err
		}
	}
}
