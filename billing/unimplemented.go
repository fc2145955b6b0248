package billing

import (
	"context"

	"github.com/carrel-ils/carrel/policy/fault"
)

// UnimplementedTx fails every call. A backend that embeds it keeps compiling when Tx grows.
type UnimplementedTx struct{}

var _ Tx = UnimplementedTx{}

func unimplemented(method string) error {
	return fault.New(fault.Unimplemented, "This store does not implement billing.Tx.%s.", method).Then("Upgrade the store.")
}

// AppendEntry reports that the store lacks it.
func (UnimplementedTx) AppendEntry(context.Context, *Entry) error {
	return unimplemented("AppendEntry")
}

// AppendAllocations reports that the store lacks it.
func (UnimplementedTx) AppendAllocations(context.Context, []Allocation) error {
	return unimplemented("AppendAllocations")
}

// FindEntries reports that the store lacks it.
func (UnimplementedTx) FindEntries(context.Context, Filter) ([]Entry, int, error) {
	return nil, 0, unimplemented("FindEntries")
}

// Allocations reports that the store lacks it.
func (UnimplementedTx) Allocations(context.Context, int64) ([]Allocation, error) {
	return nil, unimplemented("Allocations")
}

// Balances reports that the store lacks it.
func (UnimplementedTx) Balances(context.Context, bool) ([]Balance, error) {
	return nil, unimplemented("Balances")
}

// Totals reports that the store lacks it.
func (UnimplementedTx) Totals(context.Context, []int64) ([]Total, error) {
	return nil, unimplemented("Totals")
}

// TakeReceiptNumber reports that the store lacks it.
func (UnimplementedTx) TakeReceiptNumber(context.Context) (int64, error) {
	return 0, unimplemented("TakeReceiptNumber")
}
