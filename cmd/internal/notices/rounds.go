package notices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// lastRound is the latest day whose due-soon and overdue notices have been queued.
const lastRound settings.Setting[*calendar.Date] = "notices.round"

// makeRounds queues the notices that time alone calls for.
func (s *Service) makeRounds(ctx context.Context) error {
	return errors.Join(s.announceChannels(ctx, false), s.dailyRound(ctx), s.hourlyRound(ctx))
}

// round is the days to be covered: those after one, up to and including another.
type round struct {
	after, through calendar.Date
	schedule       Schedule
	zone           *time.Location
}

// nextRound returns the days whose hour has come since the last round. A library that has never had one starts from now.
func (s *Service) nextRound(ctx context.Context) (r round, err error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return r, err
	}
	if r.schedule, err = s.Schedule(ctx); err != nil {
		return r, err
	}
	r.zone = current.Zone()
	now := s.app.Library.Now().In(r.zone)
	if r.through = calendar.DateOf(now); now.Before(r.timeOn(r.through)) {
		r.through = r.through.AddDays(-1)
	}
	last, err := lastRound.Get(ctx, s.app.DB.Queries)
	// A last round that is days ahead was made while the clock was wrong.
	if r.after = *cmp.Or(last, &r.through); err == nil && (last == nil || last.DaysAfter(r.through) > 1) {
		r.after, err = r.through, s.finishRound(ctx, r)
	}
	return r, err
}

func (r round) timeOn(d calendar.Date) time.Time { return d.At(r.schedule.Hour*60, r.zone) }

func (s *Service) finishRound(ctx context.Context, r round) error {
	return s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error { return lastRound.Put(ctx, tx, &r.through) })
}

// dailyRound covers every day that was missed, and tells a member once however many of them concern a loan.
// Daemons that make it together, or again after a crash, name the same occasions.
func (s *Service) dailyRound(ctx context.Context) error {
	r, err := s.nextRound(ctx)
	if err != nil || !r.through.After(r.after) {
		return err
	}
	// After downtime a loan can look overdue until it is renewed. Scheduled work reports its own failures.
	_, _ = s.app.Library.CatchUp(ctx)
	soon, late := causesByMember{}, causesByMember{}
	err = s.collect(ctx, r, DueSoon, -r.schedule.DueSoonDays, soon)
	for _, days := range r.schedule.OverdueDays {
		if err == nil {
			err = s.collect(ctx, r, Overdue, days, late)
		}
	}
	if err != nil {
		return err
	}
	// A channel that was set up after the round's hour does not carry it.
	at := r.timeOn(r.through)
	if err := errors.Join(s.tellEach(ctx, DueSoon, soon, at), s.tellEach(ctx, Overdue, late, at)); err != nil {
		return err
	}
	return s.finishRound(ctx, r)
}

// collect finds the loans for which a day of the round is so many days after the due date.
func (s *Service) collect(ctx context.Context, r round, kind Kind, days int, found causesByMember) error {
	earliest := r.after.AddDays(1 - days).Start(r.zone)
	return s.eachLoanBack(ctx, circulation.LoansRequest{DueBy: r.through.AddDays(-days)}, earliest, func(loan circulation.Loan) error {
		if kind == DueSoon && (loan.Overdue || loan.Hourly) {
			return nil
		}
		on := calendar.DateOf(loan.Due).AddDays(days)
		imported, err := s.importedAt(ctx, loan.TitleID, loan.ID)
		if at := r.timeOn(on); at.After(imported) && at.After(loan.LentAt) {
			found.add(loan, fmt.Sprint(kind, " ", loan.ID, " ", on))
		}
		return err
	})
}

// hourlyRound tells of hourly loans as they fall due. One that does while no daemon runs is left to the daily round.
func (s *Service) hourlyRound(ctx context.Context) error {
	now, late := s.app.Library.Now(), causesByMember{}
	earliest := now.Add(-time.Hour)
	if s.hourlyThrough.After(earliest) && !s.hourlyThrough.After(now) {
		earliest = s.hourlyThrough
	}
	err := s.eachLoanBack(ctx, circulation.LoansRequest{Overdue: true}, earliest, func(loan circulation.Loan) error {
		if !loan.Hourly {
			return nil
		}
		imported, err := s.importedAt(ctx, loan.TitleID, loan.ID)
		if loan.Due.After(imported) {
			late.add(loan, fmt.Sprint(Overdue, " ", loan.ID, " ", loan.Due.Unix()))
		}
		return err
	})
	if err == nil {
		err = s.tellEach(ctx, Overdue, late, now)
	}
	if err == nil {
		s.hourlyThrough = now
	}
	return err
}

// eachLoanBack visits open loans from the latest due back to a time, once each.
func (s *Service) eachLoanBack(ctx context.Context, request circulation.LoansRequest, earliest time.Time, visit func(circulation.Loan) error) error {
	// Most looks find nothing, so the first page is small.
	request.Sort, request.Descending, request.Limit = circulation.ByDue, true, 1
	visited := map[int64]bool{}
	for offset := 0; ; request.Limit = circulation.MaxLimit {
		request.Cursor = strconv.Itoa(offset)
		page, err := s.app.Library.Loans(ctx, request)
		if err != nil {
			return err
		}
		// Pages overlap by one loan. Without that overlap, returns have moved loans onto an earlier page.
		if offset > 0 && (len(page.Items) == 0 || !visited[page.Items[0].ID]) {
			offset = max(0, offset-circulation.MaxLimit/2)
			continue
		}
		for _, loan := range page.Items {
			if loan.Due.Before(earliest) {
				return nil
			}
			if visited[loan.ID] {
				continue
			}
			visited[loan.ID] = true
			if err := visit(loan); err != nil {
				return err
			}
		}
		if page.NextCursor == "" {
			return nil
		}
		offset += len(page.Items) - 1
	}
}

type causesByMember map[int64][]cause

func (c causesByMember) add(loan circulation.Loan, occasion string) {
	if found := (cause{loan.ID, occasion}); !slices.Contains(c[loan.MemberID], found) {
		c[loan.MemberID] = append(c[loan.MemberID], found)
	}
}

func (s *Service) tellEach(ctx context.Context, kind Kind, found causesByMember, at time.Time) error {
	for _, memberID := range slices.Sorted(maps.Keys(found)) {
		if _, _, err := s.tell(ctx, news{memberID: memberID, kind: kind, causes: found[memberID], at: at}); err != nil {
			return err
		}
	}
	return nil
}
