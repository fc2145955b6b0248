package notices

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

const subscriber = "notices"

// takeEvents queues a notice for each new event that calls for one. An imported loan has a type of its own, which does not.
func (s *Service) takeEvents(ctx context.Context) error {
	_, err := s.app.Library.Deliver(ctx, subscriber, func(ctx context.Context, e circulation.Event) error {
		i := slices.IndexFunc(rules, func(r rule) bool { return r.event == e.Type })
		if i < 0 || e.MemberID == 0 || e.At.Unix() < s.ago(noticeLifetime) {
			return nil
		}
		if history, err := s.isHistory(ctx, e); history || err != nil {
			return err
		}
		schedule, err := s.Schedule(ctx)
		if err != nil {
			return err
		}
		about := cause{e.HoldID, fmt.Sprint("event ", e.ID)}
		if rules[i].loanHolds != nil {
			about.id = e.LoanID
		}
		_, _, err = s.tell(ctx, news{e.MemberID, rules[i].kind, []cause{about}, e.At, time.Duration(schedule.GatherSeconds) * time.Second})
		return err
	})
	return err
}

// isHistory reports a loss or a renewal that scheduled work made up for an imported loan, and that belongs to the time before the import.
func (s *Service) isHistory(ctx context.Context, e circulation.Event) (bool, error) {
	if e.Type != circulation.LoanWasLost && e.Type != circulation.LoanAutoRenewed {
		return false, nil
	}
	imported, err := s.importedAt(ctx, e.TitleID, e.LoanID)
	if err != nil || imported.IsZero() || e.Type == circulation.LoanAutoRenewed {
		return e.At.Sub(imported) < time.Hour, err
	}
	lost, err := s.app.Library.Loans(ctx, circulation.LoansRequest{LoanID: e.LoanID, State: circulation.LoanLost})
	return len(lost.Items) == 1 && lost.Items[0].EndedAt.Before(imported), err
}

// importedAt returns when a loan that was made elsewhere was recorded, or zero.
func (s *Service) importedAt(ctx context.Context, titleID, loanID int64) (time.Time, error) {
	found, err := s.app.Library.Audit(ctx, circulation.AuditRequest{TitleID: titleID, LoanID: loanID, Action: string(circulation.LoanRecorded), Limit: 1})
	if len(found.Items) == 0 {
		return time.Time{}, err
	}
	return found.Items[0].At, err
}
