package circulation

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// SimulateRequest is a draft to try on the loans made in a period, which is all time unless given.
type SimulateRequest struct {
	Draft
	From calendar.Date `json:"from,omitzero"`
	To   calendar.Date `json:"to,omitzero"`
	// Members is how many of the most affected to list: 10 unless given.
	Members int `json:"members,omitempty"`
}

// Simulation compares two replays of the library's real loans: under the policy in force, and under a draft.
type Simulation struct {
	PolicyReview
	Assumptions []string       `json:"assumptions"`
	Currency    money.Currency `json:"currency"`
	// DraftCurrency is that of the draft's figures.
	DraftCurrency money.Currency `json:"draft_currency"`
	Total         Comparison     `json:"total"`
	Classes       []ClassEffect  `json:"classes"`
	// Members are those whose fines, and then refusals, would change most.
	Members []MemberEffect `json:"members"`
}

// Comparison sets the two replays of some loans side by side.
type Comparison struct {
	Loans int `json:"loans"`
	// ActualFines is what the loans really came to, under the terms that they had.
	ActualFines money.Amount `json:"actual_fines"`
	Current     Replay       `json:"current"`
	Draft       Replay       `json:"draft"`
	// DueEarlier and DueLater count the loans whose last due date the draft moves, and DaysMoved sums the moves.
	DueEarlier int `json:"due_earlier"`
	DueLater   int `json:"due_later"`
	DaysMoved  int `json:"days_moved"`
}

// FineChange returns how much more the draft would fine.
func (c Comparison) FineChange() money.Amount { return c.Draft.Fines.Sub(c.Current.Fines) }

// Replay is what some loans come to under one policy.
type Replay struct {
	Fines money.Amount `json:"fines"`
	// Late counts loans kept past their last due date, and Lost those kept until they became lost.
	Late int `json:"late"`
	Lost int `json:"lost"`
	// Refused counts checkouts and renewals that would have been refused, and Refusals the same by code.
	Refused  int       `json:"refused"`
	Refusals []Refusal `json:"refusals"`
}

// Refusal counts the refusals with one code.
type Refusal struct {
	Code  fault.Code `json:"code"`
	Count int        `json:"count"`
}

// ClassEffect compares the loans of one class.
type ClassEffect struct {
	Class string `json:"class"`
	Comparison
}

// MemberEffect compares the loans of one member.
type MemberEffect struct {
	Borrower
	Class string `json:"class"`
	Comparison
}

var assumptions = []string{
	"Copies come back when they really did: nobody returns a copy sooner or later because the rules differ.",
	"Renewals, recalls and payments are also as they were, and due dates that staff set by hand stay.",
	"Each policy is replayed as if it had always been in force. A loan still out is fined up to now.",
	"A checkout that would have been refused still counts in the fines, but not towards later limits. Holds and memberships are not replayed.",
}

// Simulate replays the library's loans under a draft, and changes nothing. It holds one member's open loans in memory at a time. For a librarian.
func (l *Library) Simulate(ctx context.Context, request SimulateRequest) (Simulation, error) {
	return read(ctx, l, role.Librarian, request, (*unit).simulate)
}

type simulator struct {
	*unit
	request        SimulateRequest
	from, before   time.Time
	current, draft *replayer
	result         Simulation
	member         MemberEffect
}

func (u *unit) simulate(request SimulateRequest) (Simulation, error) {
	draft, err := request.parse()
	if err != nil {
		return Simulation{}, err
	}
	s := &simulator{unit: u, request: request, result: Simulation{Assumptions: assumptions, Currency: u.policy.Currency(), DraftCurrency: draft.Currency(), Members: []MemberEffect{}}}
	var errs [4]error
	s.result.PolicyReview, errs[0] = u.review(request.Draft, draft)
	s.from, s.before, errs[1] = u.span(request.From, request.To)
	s.request.Members, errs[2] = pageLimit(cmp.Or(request.Members, 10))
	draft, errs[3] = draft.WithDefaultZone(u.policy.Zone().String())
	if err := cmp.Or(errs[:]...); err != nil {
		return Simulation{}, err
	}
	s.current, s.draft = u.newReplayer(u.policy), u.newReplayer(draft)
	s.result.Total = s.nothing()
	for _, class := range u.policy.Classes() {
		s.class(class)
	}
	for filter := (LoanFilter{Sort: ByMember, Limit: 2000}); ; {
		batch, err := u.tx.Loans(u.ctx, filter)
		if err == nil {
			err = s.replayBatch(batch)
		}
		if err != nil || len(batch) < filter.Limit {
			s.finishMember()
			return s.result, err
		}
		filter.AfterMemberID, filter.AfterID = batch[len(batch)-1].MemberID, batch[len(batch)-1].ID
	}
}

func (s *simulator) nothing() Comparison {
	current, draft := s.result.Currency.Zero(), s.result.DraftCurrency.Zero()
	return Comparison{ActualFines: current, Current: Replay{Fines: current, Refusals: []Refusal{}}, Draft: Replay{Fines: draft, Refusals: []Refusal{}}}
}

func (s *simulator) class(name string) *Comparison {
	i := slices.IndexFunc(s.result.Classes, func(c ClassEffect) bool { return c.Class == name })
	if i < 0 {
		i, s.result.Classes = len(s.result.Classes), append(s.result.Classes, ClassEffect{name, s.nothing()})
	}
	return &s.result.Classes[i].Comparison
}

func (s *simulator) replayBatch(batch []LoanRecord) error {
	found, err := s.tx.Catalog().Copies(s.ctx, pluck(batch, func(r LoanRecord) int64 { return r.CopyID }))
	if err != nil {
		return err
	}
	copies := byID(pointers(found), func(c *catalog.Copy) int64 { return c.ID })
	clear(s.people)
	err = s.meet(pluck(batch, func(r LoanRecord) int64 { return r.MemberID }))
	for i := 0; i < len(batch) && err == nil; i++ {
		err = s.replayLoan(batch[i], copies[batch[i].CopyID])
	}
	return err
}

func (s *simulator) replayLoan(r LoanRecord, c *catalog.Copy) error {
	m := s.people[r.MemberID]
	// Loans without a member have nothing to do with each other.
	if r.MemberID != s.member.MemberID || r.MemberID == 0 {
		s.finishMember()
		s.member = MemberEffect{borrower(m), m.Class, s.nothing()}
		ledger := sync.OnceValues(func() ([]billing.Entry, error) { return s.otherEntries(r.MemberID) })
		s.current.start(ledger)
		s.draft.start(ledger)
	}
	if m.ID == 0 || slices.Contains(s.policy.Classes(), r.Class) {
		m.Class = r.Class
	}
	class := m.Class
	before, currentErr := s.current.replay(r, m, c)
	m.Class = s.request.moved(class)
	after, draftErr := s.draft.replay(r, m, c)
	if err := cmp.Or(currentErr, draftErr); err != nil || r.LentAt.Before(s.from) || !s.before.IsZero() && !r.LentAt.Before(s.before) {
		return err
	}
	actual := policy.Fine{Amount: r.FineCharged}
	var err error
	if r.State == LoanOpen {
		actual, err = s.runningFine(r, s.now())
	}
	days := calendar.DateOf(s.local(after.due)).DaysAfter(calendar.DateOf(s.local(before.due)))
	for _, sum := range []*Comparison{&s.result.Total, s.class(class), &s.member.Comparison} {
		sum.Loans, sum.ActualFines, sum.DaysMoved = sum.Loans+1, sum.ActualFines.Add(actual.Amount), sum.DaysMoved+days
		sum.DueEarlier, sum.DueLater = sum.DueEarlier+oneIf(after.due.Before(before.due)), sum.DueLater+oneIf(after.due.After(before.due))
		sum.Current.add(before)
		sum.Draft.add(after)
	}
	return err
}

// otherEntries returns a member's ledger without the overdue fines of loans, which a replay works out afresh.
func (s *simulator) otherEntries(memberID int64) (entries []billing.Entry, err error) {
	if memberID != 0 {
		entries, _, err = s.tx.Billing().FindEntries(s.ctx, billing.Filter{MemberID: memberID})
	}
	return slices.DeleteFunc(entries, func(e billing.Entry) bool { return e.Kind == billing.Overdue && e.LoanID != 0 }), err
}

func (s *simulator) finishMember() {
	moreRefused := func(m MemberEffect) int {
		return max(m.Draft.Refused-m.Current.Refused, m.Current.Refused-m.Draft.Refused)
	}
	if s.member.MemberID == 0 || s.member.FineChange().IsZero() && moreRefused(s.member) == 0 {
		return
	}
	top := append(s.result.Members, s.member)
	slices.SortStableFunc(top, func(a, b MemberEffect) int {
		return cmp.Or(b.FineChange().Abs().Cmp(a.FineChange().Abs()), moreRefused(b)-moreRefused(a))
	})
	s.result.Members = top[:min(len(top), s.request.Members)]
}

func (r *Replay) add(loan replayed) {
	r.Fines, r.Late, r.Lost = r.Fines.Add(loan.fine), r.Late+oneIf(loan.late), r.Lost+oneIf(loan.lost)
	for _, code := range loan.refusals {
		i, found := slices.BinarySearchFunc(r.Refusals, code, func(have Refusal, code fault.Code) int { return cmp.Compare(have.Code, code) })
		if !found {
			r.Refusals = slices.Insert(r.Refusals, i, Refusal{Code: code})
		}
		r.Refusals[i].Count++
		r.Refused++
	}
}
