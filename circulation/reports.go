package circulation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Dashboard is the library in figures.
type Dashboard struct {
	Titles       int `json:"titles"`
	Copies       int `json:"copies"`
	Members      int `json:"members"`
	OpenLoans    int `json:"open_loans"`
	OverdueLoans int `json:"overdue_loans"`
	HoldsWaiting int `json:"holds_waiting"`
	HoldsReady   int `json:"holds_ready"`
}

// Dashboard counts what the library has and has out. For a clerk.
func (l *Library) Dashboard(ctx context.Context) (Dashboard, error) {
	return read(ctx, l, role.Clerk, Dashboard{}, func(u *unit, d Dashboard) (Dashboard, error) {
		var errs [5]error
		d.Titles, d.Copies, d.Members, errs[0] = u.tx.Counts(u.ctx)
		d.OpenLoans, errs[1] = u.tx.CountLoans(u.ctx, LoanFilter{States: openLoans})
		d.OverdueLoans, errs[2] = u.tx.CountLoans(u.ctx, LoanFilter{States: openLoans, DueBefore: u.now()})
		d.HoldsWaiting, errs[3] = u.tx.CountHolds(u.ctx, HoldFilter{States: []HoldState{HoldWaiting}})
		d.HoldsReady, errs[4] = u.tx.CountHolds(u.ctx, HoldFilter{States: []HoldState{HoldReady}})
		return d, cmp.Or(errs[:]...)
	})
}

// PeriodRequest is a run of local days, both ends included. To is today, and From thirty days in all, unless given.
type PeriodRequest struct {
	From calendar.Date `json:"from,omitzero"`
	To   calendar.Date `json:"to,omitzero"`
}

const longestPeriod = 3660

// days returns the first instant of each day of a period, and then of the day after.
func (u *unit) days(p PeriodRequest) (bounds []time.Time, err error) {
	p.To = cmp.Or(p.To, u.today())
	p.From = cmp.Or(p.From, p.To.AddDays(-29))
	if _, _, err := u.span(p.From, p.To); err != nil {
		return nil, err
	}
	if p.To.DaysAfter(p.From) > longestPeriod {
		return nil, fault.Invalid("from", "The period is longer than ten years.").Then("Choose a later first day.")
	}
	for day := p.From; !day.After(p.To.AddDays(1)); day = day.AddDays(1) {
		bounds = append(bounds, day.Start(u.policy.Zone()))
	}
	return bounds, nil
}

func whole[T any](items []T) List[T] { return listOf(items, len(items), page{limit: len(items)}) }

// DayCount is the number of loans made on a day.
type DayCount struct {
	Day   calendar.Date `json:"day"`
	Loans int           `json:"loans"`
}

// LoansPerDay counts the loans made on each day of a period, in one page. For a clerk.
func (l *Library) LoansPerDay(ctx context.Context, request PeriodRequest) (List[DayCount], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request PeriodRequest) (List[DayCount], error) {
		bounds, err := u.days(request)
		if err != nil {
			return List[DayCount]{}, err
		}
		counts, err := u.tx.LoansPerDay(u.ctx, bounds)
		days := make([]DayCount, len(counts))
		for i, n := range counts {
			days[i] = DayCount{calendar.DateOf(bounds[i]), n}
		}
		return whole(days), err
	})
}

// MostBorrowedRequest is a period, all time unless given, and how many titles to list.
type MostBorrowedRequest struct {
	From  calendar.Date `json:"from,omitzero"`
	To    calendar.Date `json:"to,omitzero"`
	Limit int           `json:"limit,omitempty"`
}

// Popularity is how often a title was lent.
type Popularity struct {
	Item
	Loans int `json:"loans"`
}

// MostBorrowed lists the titles lent most often, in one page. For a librarian.
func (l *Library) MostBorrowed(ctx context.Context, request MostBorrowedRequest) (List[Popularity], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request MostBorrowedRequest) (list List[Popularity], err error) {
		from, before, err := u.span(request.From, request.To)
		limit, limitErr := pageLimit(request.Limit)
		if err := cmp.Or(err, limitErr); err != nil {
			return list, err
		}
		counts, err := u.tx.MostLent(u.ctx, from, before, limit)
		if err != nil {
			return list, err
		}
		titles, _, err := u.titlesAndCopies(pluck(counts, func(c TitleCount) int64 { return c.TitleID }), nil)
		ranked := make([]Popularity, len(counts))
		for i, c := range counts {
			ranked[i] = Popularity{item(titles[c.TitleID], catalog.Copy{}), c.Count}
		}
		return whole(ranked), err
	})
}

// Queue is a title that members are waiting for.
type Queue struct {
	Item
	Waiting int `json:"waiting"`
	// Copies counts those in circulation.
	Copies int `json:"copies"`
	// Since is when the first in line asked.
	Since time.Time `json:"since"`
}

// HoldsWaiting lists the titles that have a queue, the longest first. For a librarian.
func (l *Library) HoldsWaiting(ctx context.Context, request PageRequest) (List[Queue], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request PageRequest) (list List[Queue], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		var queues []Queue
		err = u.eachQueue(func(s *shelf) error {
			q := Queue{Item: item(s.title, catalog.Copy{})}
			for _, h := range slices.Backward(s.holds) {
				if h.State == HoldWaiting {
					q.Waiting, q.Since = q.Waiting+1, u.local(h.PlacedAt)
				}
			}
			for _, c := range s.liveCopies() {
				q.Copies += oneIf(slices.Contains([]catalog.Status{catalog.Available, catalog.OnLoan, catalog.Held, catalog.InTransit}, c.Status))
			}
			if q.Waiting > 0 {
				queues = append(queues, q)
			}
			return nil
		})
		slices.SortStableFunc(queues, func(a, b Queue) int { return cmp.Or(b.Waiting-a.Waiting, a.Since.Compare(b.Since)) })
		return listOf(cut(queues, p), len(queues), p), err
	})
}
