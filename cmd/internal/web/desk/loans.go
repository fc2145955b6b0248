package desk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// findLoans takes a barcode, an ISBN, a card or part of a name.
func findLoans(v *web.Visit) error {
	request := circulation.LoansRequest{Cursor: v.Field("cursor"), State: circulation.LoanState(v.Field("state"))}
	if request.State == "overdue" {
		request.State, request.Overdue = "", true
	}
	typed := v.Field("q")
	var searches []circulation.LoansRequest
	by := func(field *string) {
		*field = typed
		searches = append(searches, request)
		*field = ""
	}
	by(&request.Borrower)
	by(&request.Barcode)
	if _, err := catalog.ParseISBN(typed); err == nil {
		by(&request.ISBN)
	}
	var found circulation.List[circulation.Loan]
	for _, search := range slices.Backward(searches) {
		var err error
		if found, err = v.Library.Loans(v.Context(), search); err != nil && !errors.Is(err, fault.CopyNotFound) {
			return err
		} else if found.Total > 0 {
			break
		}
	}
	return v.Render(pages, "loans", found)
}

// showLoan is the answer to "why?", for the borrower and for staff.
func showLoan(v *web.Visit) error {
	explained, err := v.Library.Explain(v.Context(), circulation.ExplainRequest{LoanID: v.ID("id")})
	if err != nil {
		return err
	}
	return v.Render(pages, "loan", explained)
}

// onLoan runs an action that the SDK takes by barcode, unless the copy has been lent again since the page was opened.
func onLoan(act func(v *web.Visit, loan circulation.Loan) (done string, err error)) web.Handler {
	return func(v *web.Visit) error {
		shown, err := v.Library.Explain(v.Context(), circulation.ExplainRequest{LoanID: v.ID("id")})
		if err != nil {
			return err
		}
		latest, err := v.Library.Explain(v.Context(), circulation.ExplainRequest{Barcode: shown.Loan.Barcode})
		if err != nil || latest.Loan.ID != shown.Loan.ID {
			return cmp.Or(err, error(fault.New(fault.NotOnLoan, "This loan has ended, and the copy has been lent again.").Then("Open the copy's present loan.")))
		}
		done, err := act(v, *shown.Loan)
		if err != nil {
			return err
		}
		return v.Done(fmt.Sprint("/loans/", shown.Loan.ID), "%s", done)
	}
}

func renewLoan(v *web.Visit, loan circulation.Loan) (string, error) {
	request := circulation.RenewRequest{Barcode: loan.Barcode, Card: loan.Card, DueOn: v.Date("renew_until"), Override: v.Checked("override"), Reason: reason(v, "renew_until")}
	if err := v.Mistakes(); err != nil {
		return "", err
	}
	loan, err := v.Library.Renew(v.Context(), request)
	return web.T("Renewed until %s.", web.Due(loan)), err
}

func setDue(v *web.Visit, loan circulation.Loan) (string, error) {
	request := circulation.SetDueRequest{Barcode: loan.Barcode, DueOn: v.Date("due_on"), Reason: v.Field("due_reason")}
	if clock, err := time.Parse("15:04", v.Field("due_time")); err == nil && !request.DueOn.IsZero() {
		request.DueAt, request.DueOn = request.DueOn.At(clock.Hour()*60+clock.Minute(), v.Policy.Zone()), calendar.Date{}
	} else if err != nil && v.Field("due_time") != "" {
		v.Mistake(fault.Invalid("due_time", "That is not a time.").Then("Use one such as 16:30."))
	}
	if err := v.Mistakes(); err != nil {
		return "", err
	}
	loan, err := v.Library.SetDue(v.Context(), request)
	return web.T("It is now due %s.", web.Due(loan)), err
}

func recall(v *web.Visit, loan circulation.Loan) (string, error) {
	loan, err := v.Library.Recall(v.Context(), circulation.RecallRequest{Barcode: loan.Barcode, Reason: v.Field("recall_reason")})
	return web.T("Recalled. It is due %s.", web.Due(loan)), err
}

func declareLost(v *web.Visit, loan circulation.Loan) (string, error) {
	request := circulation.DeclareLostRequest{Barcode: loan.Barcode, Price: v.OptionalAmount("price")}
	if err := v.Mistakes(); err != nil {
		return "", err
	}
	_, err := v.Library.DeclareLost(v.Context(), request)
	return web.T("Declared lost. Any charges are on the member's account."), err
}

func claimReturned(v *web.Visit, loan circulation.Loan) (string, error) {
	_, err := v.Library.ClaimReturned(v.Context(), circulation.ClaimReturnedRequest{Barcode: loan.Barcode})
	return web.T("The claim is noted, and the fine has stopped."), err
}

func acceptClaim(v *web.Visit, loan circulation.Loan) (string, error) {
	_, err := v.Library.AcceptClaim(v.Context(), circulation.AcceptClaimRequest{Barcode: loan.Barcode})
	return web.T("The loan is closed, and the copy stays missing."), err
}
