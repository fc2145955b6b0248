package circulation

import (
	"cmp"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/money"
)

// LoanState says how far a loan has come.
type LoanState string

// The states of a loan. Only an open loan counts towards limits or runs up a fine.
const (
	LoanOpen     LoanState = "open"
	LoanReturned LoanState = "returned"
	LoanLost     LoanState = "lost"
	// LoanClaimed is a loan that the member says was returned.
	LoanClaimed LoanState = "claimed_returned"
)

var (
	openLoans = []LoanState{LoanOpen}
	// unreturned loans still tie their copy to a member.
	unreturned = []LoanState{LoanOpen, LoanLost, LoanClaimed}
)

// LoanRecord is a loan as a store keeps it.
type LoanRecord struct {
	ID, TitleID, CopyID int64
	// MemberID is zero once the member's history has been dropped.
	MemberID int64
	State    LoanState
	// Class, ItemType and Price are as they were when the copy was lent, and Branch is where.
	Class, ItemType, Branch string
	Price                   *money.Amount
	LentAt                  time.Time
	// Stretches holds every due date that the loan has had, with its terms. It is never empty.
	Stretches []policy.Stretch
	Renewals  int
	Recalled  bool
	// EndedAt is when lateness stopped: at the return, the loss or the claim.
	EndedAt, ReturnedAt time.Time
	// FineCharged is how much of the overdue fine has been posted to the ledger.
	FineCharged money.Amount
	// PricedUnder is the policy version whose calendars priced the ended loan.
	PricedUnder int
	// NextActionAt is when scheduled work must next look at the loan, or zero.
	NextActionAt time.Time
}

// Due returns the present due date.
func (r LoanRecord) Due() policy.Due { return r.Stretches[len(r.Stretches)-1].Due }

func (r LoanRecord) terms() policy.Terms { return r.Stretches[len(r.Stretches)-1].Terms }

func (r LoanRecord) overdueAt(t time.Time) bool { return r.State == LoanOpen && t.After(r.Due().At) }

func (r LoanRecord) about(detail string) audit.Entry {
	return audit.Entry{MemberID: r.MemberID, TitleID: r.TitleID, CopyID: r.CopyID, LoanID: r.ID, Detail: detail}
}

// Borrower names a member in a list. It is empty where the history has been dropped.
type Borrower struct {
	MemberID   int64  `json:"member_id,omitempty"`
	Card       string `json:"card,omitempty"`
	MemberName string `json:"member_name,omitempty"`
}

func borrower(m members.Member) Borrower { return Borrower{m.ID, m.Card, m.Name()} }

// Item names a title in a list, with one of its copies if there is one.
type Item struct {
	TitleID    int64    `json:"title_id"`
	Title      string   `json:"title"`
	Authors    []string `json:"authors"`
	ISBN13     string   `json:"isbn13,omitempty"`
	CopyID     int64    `json:"copy_id,omitempty"`
	Barcode    string   `json:"barcode,omitempty"`
	ItemType   string   `json:"item_type,omitempty"`
	CallNumber string   `json:"call_number,omitempty"`
	Location   string   `json:"location,omitempty"`
	Rack       string   `json:"rack,omitempty"`
}

func item(t catalog.Title, c catalog.Copy) Item {
	return Item{t.ID, t.Name, append([]string{}, t.Authors...), only(t.ISBNs), c.ID, c.Barcode, c.ItemType, cmp.Or(c.CallNumber, t.CallNumber), c.Location, c.Rack}
}

// Loan is a loan as it stands now. Its times are in the library's zone.
type Loan struct {
	ID    int64     `json:"id"`
	State LoanState `json:"state"`
	Borrower
	Item
	// Branch is the lending branch.
	Branch string    `json:"branch"`
	LentAt time.Time `json:"lent_at"`
	// Due is the last second of the day, unless the loan is Hourly.
	Due    time.Time `json:"due"`
	Hourly bool      `json:"hourly,omitempty"`
	// DueWhy is the calculation of Due in plain words.
	DueWhy   string `json:"due_why"`
	Overdue  bool   `json:"overdue"`
	Renewals int    `json:"renewals"`
	Recalled bool   `json:"recalled,omitempty"`
	// EndedAt is the time of the return, the loss or the claim.
	EndedAt    time.Time `json:"ended_at,omitzero"`
	ReturnedAt time.Time `json:"returned_at,omitzero"`
	// Fine is the whole overdue fine so far: charged or running, paid or not.
	Fine money.Amount `json:"fine"`
	// FineWhy is its calculation in plain words.
	FineWhy []string `json:"fine_why,omitempty"`
	// FineIsEstimate reports that the running fine is not owed until the copy is back.
	FineIsEstimate bool `json:"fine_is_estimate,omitempty"`
}

func (u *unit) describeLoan(r LoanRecord, m members.Member, t catalog.Title, c catalog.Copy) (Loan, error) {
	fine, err := u.fineSoFar(r)
	return Loan{
		ID: r.ID, State: r.State, Borrower: borrower(m), Item: item(t, c), Branch: r.Branch,
		LentAt: u.local(r.LentAt), Due: u.local(r.Due().At), Hourly: r.Due().Hourly(), DueWhy: r.Due().Why,
		Overdue: r.overdueAt(u.now()), Renewals: r.Renewals, Recalled: r.Recalled,
		EndedAt: u.local(r.EndedAt), ReturnedAt: u.local(r.ReturnedAt),
		Fine: fine.Amount, FineWhy: fine.Why,
		FineIsEstimate: r.State == LoanOpen && !r.terms().FinesAccrue && fine.Amount.Cmp(r.FineCharged) > 0,
	}, err
}

func (u *unit) describeLoans(records []LoanRecord) ([]Loan, error) {
	titles, copies, err := u.titlesAndCopies(
		pluck(records, func(r LoanRecord) int64 { return r.TitleID }),
		pluck(records, func(r LoanRecord) int64 { return r.CopyID }))
	if err == nil {
		err = u.meet(pluck(records, func(r LoanRecord) int64 { return r.MemberID }))
	}
	loans := make([]Loan, len(records))
	for i := 0; i < len(records) && err == nil; i++ {
		r := records[i]
		loans[i], err = u.describeLoan(r, u.people[r.MemberID], titles[r.TitleID], copies[r.CopyID])
	}
	return loans, err
}

func (u *unit) titlesAndCopies(titleIDs, copyIDs []int64) (map[int64]catalog.Title, map[int64]catalog.Copy, error) {
	titles, err := u.tx.Catalog().Titles(u.ctx, titleIDs)
	if err != nil {
		return nil, nil, err
	}
	copies, err := u.tx.Catalog().Copies(u.ctx, copyIDs)
	return byID(titles, func(t catalog.Title) int64 { return t.ID }), byID(copies, func(c catalog.Copy) int64 { return c.ID }), err
}

func byID[T any](items []T, id func(T) int64) map[int64]T {
	found := make(map[int64]T, len(items))
	for _, item := range items {
		found[id(item)] = item
	}
	return found
}

func dueText(due policy.Due, zone *time.Location) string {
	if due.Hourly() {
		return due.At.In(zone).Format(instantLayout)
	}
	return due.Day.Format(dayLayout)
}
