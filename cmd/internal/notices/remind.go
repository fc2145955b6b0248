package notices

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// RemindRequest chooses whom to remind: everyone, or the members with the cards.
type RemindRequest struct {
	All   bool     `json:"all,omitempty"`
	Cards []string `json:"cards,omitempty"`
}

// Reminded counts the members who have loans overdue or due within ReminderDays.
type Reminded struct {
	// Members have had a reminder queued, about so many Loans.
	Members int `json:"members"`
	Loans   int `json:"loans"`
	// AccountOnly are those of the Members who get it by neither e-mail nor SMS.
	AccountOnly int `json:"account_only"`
	// Already had been reminded of the same loans today, and Unreachable take it by no channel.
	Already     int `json:"already_reminded"`
	Unreachable int `json:"unreachable"`
}

// Summary says it in words.
func (r Reminded) Summary() string {
	if r == (Reminded{}) {
		return fmt.Sprintf("No reminder was needed: nothing is overdue or due within %d days.", ReminderDays)
	}
	summary := fmt.Sprintf("Reminded %s of %s.", text.Count(r.Members, "member", "members"), text.Count(r.Loans, "loan", "loans"))
	for _, part := range []struct {
		n    int
		what string
	}{{r.AccountOnly, "will see it only in their account"}, {r.Already, "had already been reminded today"}, {r.Unreachable, "cannot be reached"}} {
		if part.n > 0 {
			summary += fmt.Sprintf(" %s %s.", text.Count(part.n, "member", "members"), part.what)
		}
	}
	return summary
}

// Remind queues a reminder to each chosen member, to go at once. A loan is reminded of at most once a day, so a second click sends nothing.
func (s *Service) Remind(ctx context.Context, request RemindRequest) (result Reminded, err error) {
	found, err := s.toRemindOf(ctx, request)
	if err != nil {
		return result, err
	}
	for _, memberID := range slices.Sorted(maps.Keys(found)) {
		channels, loans, err := s.tell(ctx, news{memberID: memberID, kind: Reminder, causes: found[memberID], at: s.app.Library.Now()})
		switch {
		case err != nil:
			return result, err
		case len(channels) == 0:
			result.Unreachable++
		case loans == 0:
			result.Already++
		default:
			result.Members, result.Loans = result.Members+1, result.Loans+loans
			if slices.Equal(channels, []Channel{Account}) {
				result.AccountOnly++
			}
		}
	}
	return result, nil
}

func (s *Service) toRemindOf(ctx context.Context, request RemindRequest) (causesByMember, error) {
	switch {
	case request.All == (len(request.Cards) > 0):
		return nil, fault.Invalid("cards", "It is not clear whom to remind.").Then("Choose either some members or all of them.")
	case slices.Contains(request.Cards, ""):
		return nil, fault.Invalid("cards", "One of the cards is empty.").Then("Leave it out.")
	case request.All:
		request.Cards = []string{""}
	}
	loans, err := s.RemindableLoans(ctx)
	found := causesByMember{}
	for i := 0; i < len(request.Cards) && err == nil; i++ {
		loans.Card = request.Cards[i]
		err = s.eachLoanBack(ctx, loans, time.Time{}, func(loan circulation.Loan) error {
			found.add(loan, fmt.Sprint(Reminder, " ", loan.ID, " ", loans.DueBy))
			return nil
		})
	}
	return found, err
}

// RemindableLoans returns the request that lists the loans which a reminder would mention.
func (s *Service) RemindableLoans(ctx context.Context) (circulation.LoansRequest, error) {
	h, err := s.letterhead(ctx)
	return circulation.LoansRequest{DueBy: h.today.AddDays(ReminderDays)}, err
}
