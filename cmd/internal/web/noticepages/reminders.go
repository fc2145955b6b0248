package noticepages

import (
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

// borrower is a member with the loans that a reminder would mention.
type borrower struct {
	circulation.Borrower
	Loans []circulation.Loan
}

func (p pages) showReminders(v *web.Visit) error {
	request, err := p.notices.RemindableLoans(v.Context())
	if err != nil {
		return err
	}
	request.Sort, request.Cursor, request.Limit = circulation.ByLastName, v.Field("cursor"), 100
	loans, err := v.Library.Loans(v.Context(), request)
	if err != nil {
		return err
	}
	var borrowers []borrower
	for _, loan := range loans.Items {
		i := slices.IndexFunc(borrowers, func(b borrower) bool { return b.MemberID == loan.MemberID })
		if i < 0 {
			i, borrowers = len(borrowers), append(borrowers, borrower{Borrower: loan.Borrower})
		}
		borrowers[i].Loans = append(borrowers[i].Loans, loan)
	}
	return v.Render(templates, "reminders", struct {
		circulation.List[circulation.Loan]
		Borrowers []borrower
		Days      int
		Outside   bool
	}{loans, borrowers, notices.ReminderDays, p.notices.Has(notices.Email) || p.notices.Has(notices.SMS)})
}

func (p pages) remind(v *web.Visit) error {
	request := notices.RemindRequest{All: v.Checked("all")}
	if !request.All {
		request.Cards = v.Fields("cards")
	}
	reminded, err := p.notices.Remind(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(web.Local(v.Field("next"), remindersPath), "%s", reminded.Summary())
}
