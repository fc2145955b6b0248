package scenario

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// fact is one thing that a step can expect.
type fact struct {
	name string
	// canonical gives equal values the same text.
	canonical func(string) (string, error)
	actual    func(*world, *step) (string, error)
}

func (f fact) String() string { return f.name }

type expectation struct {
	line int
	*fact
	written, wanted string
}

const (
	none    = "none"
	refused = "refused"
)

var facts = []fact{
	{refused, yamldoc.Verbatim, func(w *world, _ *step) (string, error) { return w.refusal, nil }},
	{"due", canonicalMoment, func(w *world, s *step) (string, error) {
		loan, err := w.latestLoan(s)
		return momentText(loan.Due, loan.Hourly), err
	}},
	{"fine", canonicalAmount, func(w *world, s *step) (string, error) {
		loan, err := w.latestLoan(s)
		return loan.Fine.String(), err
	}},
	{"owes", canonicalAmount, func(w *world, s *step) (string, error) {
		profile, err := w.profile(s)
		return profile.Owes.String(), err
	}},
	{"loans", canonicalCount, func(w *world, s *step) (string, error) {
		profile, err := w.profile(s)
		return strconv.Itoa(len(profile.Loans)), err
	}},
	{"status", yamldoc.Verbatim, func(w *world, s *step) (string, error) {
		c, err := w.copy(s)
		return string(c.Status), err
	}},
	{"held_for", yamldoc.Verbatim, func(w *world, s *step) (string, error) {
		c, err := w.copy(s)
		return cmp.Or(cmp.Or(c.Hold, &circulation.Hold{}).Card, none), err
	}},
	{"pickup_by", canonicalMoment, func(w *world, s *step) (string, error) {
		c, err := w.copy(s)
		by := cmp.Or(c.Hold, &circulation.Hold{}).PickupBy
		return momentText(by, !by.Equal(calendar.DateOf(by).End(w.zone))), err
	}},
	{"position", canonicalCount, func(w *world, s *step) (string, error) {
		hold, err := w.hold(s)
		return strconv.Itoa(hold.Position), err
	}},
}

func momentText(t time.Time, timed bool) string {
	switch {
	case t.IsZero():
		return none
	case timed:
		return t.Format("2006-01-02 15:04")
	}
	return t.Format(time.DateOnly)
}

func canonicalMoment(written string) (string, error) {
	if written == none {
		return none, nil
	}
	m, err := parseMoment(written)
	return momentText(m.in(time.UTC), m.timed), err
}

func canonicalAmount(written string) (string, error) {
	amount, err := money.Parse(written)
	return amount.Add(money.FromMinor(0, 4)).String(), err
}

func canonicalCount(written string) (string, error) {
	if written == none {
		return "0", nil
	}
	n, err := parseCount(written)
	return strconv.Itoa(n), err
}

// titleID is that of the step's title or copy: zero for neither, and negative for one that the scenario lacks.
func (w *world) titleID(s *step) int64 {
	switch {
	case s.copy() != "":
		return cmp.Or(w.titleOfCopy[s.copy()], -1)
	case s.title != "":
		return cmp.Or(w.titles[s.title], -1)
	}
	return 0
}

// copy is the step's first. For a title, it is the one that the step's member has or is waiting for, or else the first.
func (w *world) copy(s *step) (circulation.Holding, error) {
	if s.copy() != "" {
		found, err := w.library.Copy(w.ctx, circulation.CopyRequest{Barcode: s.copy()})
		return found.Holding, err
	}
	if s.title == "" {
		return circulation.Holding{}, fault.New(fault.InvalidFile, "The step names no copy.")
	}
	title, err := w.library.Title(w.ctx, circulation.TitleRequest{TitleID: w.titleID(s)})
	if err != nil {
		return circulation.Holding{}, err
	}
	return title.Copies[max(0, slices.IndexFunc(title.Copies, func(c circulation.Holding) bool {
		return c.Hold != nil && c.Hold.Card == s.member || c.Loan != nil && c.Loan.Card == s.member
	}))], nil
}

func (w *world) latestLoan(s *step) (loan circulation.Loan, err error) {
	c, err := w.copy(s)
	if err != nil {
		return loan, err
	}
	loans, err := w.library.Loans(w.ctx, circulation.LoansRequest{Barcode: c.Barcode, State: "all", Limit: 1})
	if err != nil || len(loans.Items) == 0 {
		return loan, cmp.Or[error](err, fault.New(fault.LoanNotFound, "The copy has never been lent."))
	}
	return loans.Items[0], nil
}

// profile is that of the step's member, or else of its copy's latest borrower.
func (w *world) profile(s *step) (circulation.Profile, error) {
	card := s.member
	if card == "" {
		loan, err := w.latestLoan(s)
		if card = loan.Card; err != nil {
			return circulation.Profile{}, err
		}
	}
	return w.library.Profile(w.ctx, circulation.MemberRequest{Card: card})
}

// hold returns the member's active hold on the step's title, or the zero value.
func (w *world) hold(s *step) (hold circulation.Hold, err error) {
	if s.member == "" {
		return hold, fault.New(fault.InvalidFile, "The step names no member.")
	}
	holds, err := w.library.Holds(w.ctx, circulation.HoldsRequest{Card: s.member, TitleID: w.titleID(s), Limit: 1})
	if len(holds.Items) > 0 {
		hold = holds.Items[0]
	}
	return hold, err
}
