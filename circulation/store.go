package circulation

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/money"
)

// Store keeps a library's data. Package storage has the one for SQLite and
// Postgres, and storagetest checks any other.
type Store interface {
	// Update runs work in a transaction, which it commits unless work fails. After
	// a fault.Conflict it may run work again.
	Update(ctx context.Context, work func(context.Context, Tx) error) error
	// View runs work on one consistent state of the data, without holding up writers.
	View(ctx context.Context, work func(context.Context, Tx) error) error
}

// Tx is one transaction over every part of the data. It holds no lending rule.
// An outside backend embeds UnimplementedTx.
type Tx interface {
	Catalog() catalog.Tx
	Members() members.Tx
	Billing() billing.Tx

	// Shelves returns, in order of id, the titles' copies, deleted ones included, and their active holds.
	Shelves(ctx context.Context, titleIDs []int64) ([]catalog.Copy, []HoldRecord, error)
	// Account returns a member's unreturned loans, by due date and then id, and the sum of their ledger.
	Account(ctx context.Context, memberID int64) ([]LoanRecord, money.Amount, error)
	// LockBorrower locks the member of a copy's unreturned loan, as members.Tx.LockMembers does. It returns the zero Member if there is none.
	LockBorrower(ctx context.Context, copyID int64) (members.Member, error)

	// InsertLoans stores loans and sets their ids. A copy has at most one that is not returned.
	InsertLoans(ctx context.Context, loans []*LoanRecord) error
	UpdateLoan(ctx context.Context, loan LoanRecord) error
	Loans(ctx context.Context, filter LoanFilter) ([]LoanRecord, error)
	CountLoans(ctx context.Context, filter LoanFilter) (int, error)

	// InsertHold stores a hold and sets its id. A copy is set aside for at most one hold,
	// and a member has at most one active hold on a title.
	InsertHold(ctx context.Context, hold *HoldRecord) error
	UpdateHold(ctx context.Context, hold HoldRecord) error
	Holds(ctx context.Context, filter HoldFilter) ([]HoldRecord, error)
	CountHolds(ctx context.Context, filter HoldFilter) (int, error)

	// PolicyStamp returns that of the latest version, or zero.
	PolicyStamp(ctx context.Context) (PolicyStamp, error)
	// LockPolicy is PolicyStamp after taking a lock: an exclusive one to add a version, or a shared one to keep others from doing so.
	LockPolicy(ctx context.Context, exclusive bool) (PolicyStamp, error)
	AppendPolicy(ctx context.Context, version PolicyVersion) error
	// Policies returns every version, oldest first.
	Policies(ctx context.Context) ([]PolicyVersion, error)

	// ClaimKey stores a key and reports true. If the caller has used it already, it waits
	// for that transaction, and returns what it stored.
	ClaimKey(ctx context.Context, key KeyRecord) (earlier KeyRecord, claimed bool, err error)
	SaveReply(ctx context.Context, key KeyRecord) error
	DropKeys(ctx context.Context, before time.Time) error

	AppendAudit(ctx context.Context, entries []audit.Entry) error
	// Audit returns a page of the entries that match, newest first, and how many do.
	Audit(ctx context.Context, filter AuditFilter) ([]audit.Entry, int, error)
	// NumberEvents gives the next positions to committed audit entries that have none, and returns the last position.
	NumberEvents(ctx context.Context) (int64, error)
	// Events returns numbered audit entries in order of position.
	Events(ctx context.Context, after int64, limit int) ([]Event, error)
	// Backlog counts the audit entries, numbered or not, that lie past a subscription, and reports whether it exists.
	Backlog(ctx context.Context, name string) (events int, subscribed bool, err error)
	// LockSubscription returns the subscription of that name, first storing the given one if there is none.
	LockSubscription(ctx context.Context, ifNew SubscriptionRecord) (SubscriptionRecord, error)
	UpdateSubscription(ctx context.Context, s SubscriptionRecord) error
	DropSubscription(ctx context.Context, name string) error

	// MergeMember gives everything of one member to another, retires the first one's card and deletes their record.
	MergeMember(ctx context.Context, from members.Member, into int64) error
	// EraseMember deletes a member and all that leads to them. Loans and ledger entries stay, with no owner.
	EraseMember(ctx context.Context, id int64) error
	// DropHistory parts members from up to limit of the loans returned, and as many of the holds
	// ended, before a time, and returns how many. A loan with an unpaid charge is left.
	DropHistory(ctx context.Context, before time.Time, limit int) (int, error)

	// Counts returns how many live titles, copies and members there are.
	Counts(ctx context.Context) (titles, copies, people int, err error)
	// LoansPerDay counts the loans made between each of the ascending bounds and the next.
	LoansPerDay(ctx context.Context, bounds []time.Time) ([]int, error)
	// MostLent counts the loans made from one time and before another, by title, the most first.
	MostLent(ctx context.Context, from, before time.Time, limit int) ([]TitleCount, error)
	// Problems checks the invariants that span rows, and the database's own soundness.
	Problems(ctx context.Context) ([]Problem, error)
}

// LoanFilter selects loans. Empty fields match everything.
type LoanFilter struct {
	IDs, CopyIDs      []int64
	MemberID, TitleID int64
	States            []LoanState
	Branch            string
	ISBN              catalog.ISBN
	// Borrower is matched as members.Filter.Text is.
	Borrower  string
	DueBefore time.Time
	// ActionBy keeps loans whose NextActionAt has come by then.
	ActionBy time.Time
	// Charged keeps loans whose FineCharged is not zero.
	Charged    bool
	Sort       LoanSort
	Descending bool
	// AfterID keeps later loans. In the order ByMember, it goes with AfterMemberID.
	AfterID, AfterMemberID int64
	// A Limit of 0 returns them all.
	Offset, Limit int
	// CountTo, unless 0, is a number at which CountLoans may stop.
	CountTo int
}

// LoanSort is an order of loans. The zero value is the order in which they were stored.
type LoanSort string

// The orders of loans. ByMember counts a loan with no member as member 0.
const (
	ByDue        LoanSort = "due"
	ByLent       LoanSort = "lent"
	ByFirstName  LoanSort = "first_name"
	ByLastName   LoanSort = "last_name"
	ByCard       LoanSort = "card"
	ByTitle      LoanSort = "title"
	ByCallNumber LoanSort = "call_number"
	ByMember     LoanSort = "member"
	ByNextAction LoanSort = "next_action"
)

// HoldFilter selects holds, in the order in which they were placed. Empty fields match everything.
type HoldFilter struct {
	ID, MemberID int64
	TitleIDs     []int64
	States       []HoldState
	PickupBranch string
	// ActionBy keeps holds whose NextActionAt has come by then.
	ActionBy    time.Time
	NewestFirst bool
	// A Limit of 0 returns them all.
	Offset, Limit int
}

// AuditFilter selects audit entries. Empty fields match everything.
type AuditFilter struct {
	MemberID, TitleID, CopyID, LoanID int64
	// Action matches the start of the action's name.
	Action string
	// From is inclusive and Before exclusive.
	From, Before time.Time
	// A Limit of 0 returns them all.
	Offset, Limit int
	// CountTo, unless 0, is a number at which counting the matches may stop.
	CountTo int
}

// TitleCount is a number for one title.
type TitleCount struct {
	TitleID int64
	Count   int
}
