package circulation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// ImportLoansRequest is a batch of up to [MaxImport] open loans.
type ImportLoansRequest struct {
	Loans  []ImportedLoan `json:"loans"`
	DryRun bool           `json:"dry_run,omitempty"`
}

// ImportedLoan is an open loan from another system. Its fields are as in a RecordLoanRequest.
type ImportedLoan struct {
	Card    string `json:"card"`
	Barcode string `json:"barcode,omitempty"`
	// ISBN stands in for a barcode: the loan gets any copy of that title that is on the shelf.
	ISBN     string        `json:"isbn,omitempty"`
	Branch   string        `json:"branch,omitempty"`
	LentAt   time.Time     `json:"lent_at,omitzero"`
	DueOn    calendar.Date `json:"due_on,omitzero"`
	DueAt    time.Time     `json:"due_at,omitzero"`
	Renewals int           `json:"renewals,omitempty"`
}

// ImportLoans records loans as RecordLoan does. It passes over one that the library
// has already, even if that has been renewed or returned since. An overdue loan is brought up to
// the present as by CatchUp, so it may arrive lost. For a librarian.
func (l *Library) ImportLoans(ctx context.Context, request ImportLoansRequest) (ImportResult, error) {
	return importRows(ctx, l, request, len(request.Loans), request.DryRun, func(u *unit, request ImportLoansRequest, result *ImportResult) error {
		err := u.lockImportedLoans(request.Loans)
		for i := 0; i < len(request.Loans) && err == nil; i++ {
			err = result.Rows[i].reject(u.importLoan(request.Loans[i], &result.Rows[i]))
		}
		return err
	})
}

// lockImportedLoans takes the batch's locks in the usual order, which row by row it could not.
func (u *unit) lockImportedLoans(loans []ImportedLoan) error {
	var barcodes, cards []string
	for _, loan := range loans {
		barcodes, cards = append(barcodes, scanned(loan.Barcode)), append(cards, scanned(loan.Card))
	}
	if err := u.openShelves(nil, barcodes); err != nil {
		return err
	}
	_, err := u.lockMembers(nil, cards)
	return err
}

func (u *unit) importLoan(loan ImportedLoan, outcome *ImportedRow) error {
	copies, err := u.copiesMeant(loan)
	if err != nil {
		return err
	}
	m, err := u.member(loan.Card)
	if err != nil {
		return err
	}
	if known, err := u.hasLoan(loan, m, copies); known || err != nil {
		outcome.Outcome = RowUnchanged
		return err
	}
	chosen := cmp.Or(find(copies, func(c *catalog.Copy) bool { return c.Status == catalog.Available }), copies[0])
	outcome.Outcome = RowAdded
	recorded, err := u.recordLoan(RecordLoanRequest{
		Card: loan.Card, Barcode: chosen.Barcode, Branch: loan.Branch, LentAt: loan.LentAt, DueOn: loan.DueOn, DueAt: loan.DueAt, Renewals: loan.Renewals,
	})
	if err != nil || !recorded.Overdue {
		return err
	}
	out, err := u.openLending(chosen.Barcode)
	if err != nil {
		return err
	}
	return u.advanceOverdue(out, u.now())
}

// copiesMeant returns one or more copies of one title.
func (u *unit) copiesMeant(loan ImportedLoan) ([]*catalog.Copy, error) {
	if loan.Barcode != "" || loan.ISBN == "" {
		_, c, missing := u.shelved(scanned(loan.Barcode))
		return []*catalog.Copy{c}, fault.Join(missing)
	}
	isbn, err := catalog.ParseISBN(loan.ISBN)
	if err != nil {
		return nil, err
	}
	ids, err := u.tx.Catalog().TitlesWithISBN(u.ctx, isbn)
	if err == nil {
		err = u.openShelves(ids, nil)
	}
	switch {
	case err != nil:
		return nil, err
	case len(ids) > 1:
		return nil, fault.New(fault.TitleAmbiguous, "%d titles have the ISBN %s.", len(ids), loan.ISBN).Then("Give the copy's barcode.").On("isbn")
	case len(ids) == 0 || len(u.shelf(ids[0]).liveCopies()) == 0:
		return nil, fault.New(fault.CopyNotFound, "No copy has the ISBN %s.", loan.ISBN).Then("Import the catalogue first.").On("isbn")
	}
	return u.shelf(ids[0]).liveCopies(), nil
}

// hasLoan knows a returned loan by the dates that the row gives, even once its history has been parted from the member.
func (u *unit) hasLoan(loan ImportedLoan, m members.Member, copies []*catalog.Copy) (bool, error) {
	due, err := u.givenDue(loan.DueOn, loan.DueAt, "")
	if err != nil {
		return false, err
	}
	history, err := u.tx.Loans(u.ctx, LoanFilter{TitleID: copies[0].TitleID, CopyIDs: pluck(copies, func(c *catalog.Copy) int64 { return c.ID })})
	return slices.ContainsFunc(history, func(r LoanRecord) bool {
		switch {
		case r.MemberID != m.ID && r.MemberID != 0:
			return false
		case r.MemberID == m.ID && r.State != LoanReturned:
			return true
		case due.ByHand:
			return slices.ContainsFunc(r.Stretches, func(s policy.Stretch) bool { return s.Due.At.Equal(due.At) })
		case !loan.LentAt.IsZero():
			return r.LentAt.Equal(loan.LentAt)
		}
		return r.MemberID == m.ID
	}), err
}
