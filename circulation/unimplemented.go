package circulation

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// UnimplementedTx fails every call. A backend that embeds it keeps compiling when Tx grows.
type UnimplementedTx struct{}

var _ Tx = UnimplementedTx{}

func unimplemented(method string) error {
	return fault.New(fault.Unimplemented, "This store does not implement circulation.Tx.%s.", method).Then("Upgrade the store.")
}

// Catalog returns a part that fails every call.
func (UnimplementedTx) Catalog() catalog.Tx { return catalog.UnimplementedTx{} }

// Members returns a part that fails every call.
func (UnimplementedTx) Members() members.Tx { return members.UnimplementedTx{} }

// Billing returns a part that fails every call.
func (UnimplementedTx) Billing() billing.Tx { return billing.UnimplementedTx{} }

// Shelves reports that the store lacks it.
func (UnimplementedTx) Shelves(context.Context, []int64) ([]catalog.Copy, []HoldRecord, error) {
	return nil, nil, unimplemented("Shelves")
}

// Account reports that the store lacks it.
func (UnimplementedTx) Account(context.Context, int64) ([]LoanRecord, money.Amount, error) {
	return nil, money.Amount{}, unimplemented("Account")
}

// LockBorrower reports that the store lacks it.
func (UnimplementedTx) LockBorrower(context.Context, int64) (members.Member, error) {
	return members.Member{}, unimplemented("LockBorrower")
}

// InsertLoans reports that the store lacks it.
func (UnimplementedTx) InsertLoans(context.Context, []*LoanRecord) error {
	return unimplemented("InsertLoans")
}

// UpdateLoan reports that the store lacks it.
func (UnimplementedTx) UpdateLoan(context.Context, LoanRecord) error {
	return unimplemented("UpdateLoan")
}

// Loans reports that the store lacks it.
func (UnimplementedTx) Loans(context.Context, LoanFilter) ([]LoanRecord, error) {
	return nil, unimplemented("Loans")
}

// CountLoans reports that the store lacks it.
func (UnimplementedTx) CountLoans(context.Context, LoanFilter) (int, error) {
	return 0, unimplemented("CountLoans")
}

// InsertHold reports that the store lacks it.
func (UnimplementedTx) InsertHold(context.Context, *HoldRecord) error {
	return unimplemented("InsertHold")
}

// UpdateHold reports that the store lacks it.
func (UnimplementedTx) UpdateHold(context.Context, HoldRecord) error {
	return unimplemented("UpdateHold")
}

// Holds reports that the store lacks it.
func (UnimplementedTx) Holds(context.Context, HoldFilter) ([]HoldRecord, error) {
	return nil, unimplemented("Holds")
}

// CountHolds reports that the store lacks it.
func (UnimplementedTx) CountHolds(context.Context, HoldFilter) (int, error) {
	return 0, unimplemented("CountHolds")
}

// PolicyStamp reports that the store lacks it.
func (UnimplementedTx) PolicyStamp(context.Context) (PolicyStamp, error) {
	return PolicyStamp{}, unimplemented("PolicyStamp")
}

// LockPolicy reports that the store lacks it.
func (UnimplementedTx) LockPolicy(context.Context, bool) (PolicyStamp, error) {
	return PolicyStamp{}, unimplemented("LockPolicy")
}

// AppendPolicy reports that the store lacks it.
func (UnimplementedTx) AppendPolicy(context.Context, PolicyVersion) error {
	return unimplemented("AppendPolicy")
}

// Policies reports that the store lacks it.
func (UnimplementedTx) Policies(context.Context) ([]PolicyVersion, error) {
	return nil, unimplemented("Policies")
}

// ClaimKey reports that the store lacks it.
func (UnimplementedTx) ClaimKey(context.Context, KeyRecord) (KeyRecord, bool, error) {
	return KeyRecord{}, false, unimplemented("ClaimKey")
}

// SaveReply reports that the store lacks it.
func (UnimplementedTx) SaveReply(context.Context, KeyRecord) error {
	return unimplemented("SaveReply")
}

// DropKeys reports that the store lacks it.
func (UnimplementedTx) DropKeys(context.Context, time.Time) error {
	return unimplemented("DropKeys")
}

// AppendAudit reports that the store lacks it.
func (UnimplementedTx) AppendAudit(context.Context, []audit.Entry) error {
	return unimplemented("AppendAudit")
}

// Audit reports that the store lacks it.
func (UnimplementedTx) Audit(context.Context, AuditFilter) ([]audit.Entry, int, error) {
	return nil, 0, unimplemented("Audit")
}

// NumberEvents reports that the store lacks it.
func (UnimplementedTx) NumberEvents(context.Context) (int64, error) {
	return 0, unimplemented("NumberEvents")
}

// Events reports that the store lacks it.
func (UnimplementedTx) Events(context.Context, int64, int) ([]Event, error) {
	return nil, unimplemented("Events")
}

// Backlog reports that the store lacks it.
func (UnimplementedTx) Backlog(context.Context, string) (int, bool, error) {
	return 0, false, unimplemented("Backlog")
}

// LockSubscription reports that the store lacks it.
func (UnimplementedTx) LockSubscription(context.Context, SubscriptionRecord) (SubscriptionRecord, error) {
	return SubscriptionRecord{}, unimplemented("LockSubscription")
}

// UpdateSubscription reports that the store lacks it.
func (UnimplementedTx) UpdateSubscription(context.Context, SubscriptionRecord) error {
	return unimplemented("UpdateSubscription")
}

// DropSubscription reports that the store lacks it.
func (UnimplementedTx) DropSubscription(context.Context, string) error {
	return unimplemented("DropSubscription")
}

// MergeMember reports that the store lacks it.
func (UnimplementedTx) MergeMember(context.Context, members.Member, int64) error {
	return unimplemented("MergeMember")
}

// EraseMember reports that the store lacks it.
func (UnimplementedTx) EraseMember(context.Context, int64) error {
	return unimplemented("EraseMember")
}

// DropHistory reports that the store lacks it.
func (UnimplementedTx) DropHistory(context.Context, time.Time, int) (int, error) {
	return 0, unimplemented("DropHistory")
}

// Counts reports that the store lacks it.
func (UnimplementedTx) Counts(context.Context) (int, int, int, error) {
	return 0, 0, 0, unimplemented("Counts")
}

// LoansPerDay reports that the store lacks it.
func (UnimplementedTx) LoansPerDay(context.Context, []time.Time) ([]int, error) {
	return nil, unimplemented("LoansPerDay")
}

// MostLent reports that the store lacks it.
func (UnimplementedTx) MostLent(context.Context, time.Time, time.Time, int) ([]TitleCount, error) {
	return nil, unimplemented("MostLent")
}

// Problems reports that the store lacks it.
func (UnimplementedTx) Problems(context.Context) ([]Problem, error) {
	return nil, unimplemented("Problems")
}
