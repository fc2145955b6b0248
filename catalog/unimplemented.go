package catalog

import (
	"context"

	"github.com/carrel-ils/carrel/policy/fault"
)

// UnimplementedTx fails every call. A backend that embeds it keeps compiling when Tx grows.
type UnimplementedTx struct{}

var _ Tx = UnimplementedTx{}

func unimplemented(method string) error {
	return fault.New(fault.Unimplemented, "This store does not implement catalog.Tx.%s.", method).Then("Upgrade the store.")
}

// InsertTitles reports that the store lacks it.
func (UnimplementedTx) InsertTitles(context.Context, []*Title) error {
	return unimplemented("InsertTitles")
}

// UpdateTitle reports that the store lacks it.
func (UnimplementedTx) UpdateTitle(context.Context, Title) error {
	return unimplemented("UpdateTitle")
}

// Titles reports that the store lacks it.
func (UnimplementedTx) Titles(context.Context, []int64) ([]Title, error) {
	return nil, unimplemented("Titles")
}

// LockTitles reports that the store lacks it.
func (UnimplementedTx) LockTitles(context.Context, []int64, []string) ([]Title, error) {
	return nil, unimplemented("LockTitles")
}

// TitlesWithISBN reports that the store lacks it.
func (UnimplementedTx) TitlesWithISBN(context.Context, ISBN) ([]int64, error) {
	return nil, unimplemented("TitlesWithISBN")
}

// DeletedTitles reports that the store lacks it.
func (UnimplementedTx) DeletedTitles(context.Context, int, int) ([]Title, int, error) {
	return nil, 0, unimplemented("DeletedTitles")
}

// InsertCopies reports that the store lacks it.
func (UnimplementedTx) InsertCopies(context.Context, []*Copy) error {
	return unimplemented("InsertCopies")
}

// UpdateCopy reports that the store lacks it.
func (UnimplementedTx) UpdateCopy(context.Context, Copy) error {
	return unimplemented("UpdateCopy")
}

// UpdateStatus reports that the store lacks it.
func (UnimplementedTx) UpdateStatus(context.Context, Copy) error {
	return unimplemented("UpdateStatus")
}

// Copies reports that the store lacks it.
func (UnimplementedTx) Copies(context.Context, []int64) ([]Copy, error) {
	return nil, unimplemented("Copies")
}

// CopiesOf reports that the store lacks it.
func (UnimplementedTx) CopiesOf(context.Context, []int64) ([]Copy, error) {
	return nil, unimplemented("CopiesOf")
}

// CopiesByBarcode reports that the store lacks it.
func (UnimplementedTx) CopiesByBarcode(context.Context, []string) ([]Copy, error) {
	return nil, unimplemented("CopiesByBarcode")
}

// FindCopies reports that the store lacks it.
func (UnimplementedTx) FindCopies(context.Context, CopyFilter) ([]Copy, int, error) {
	return nil, 0, unimplemented("FindCopies")
}

// TakeBarcodeNumbers reports that the store lacks it.
func (UnimplementedTx) TakeBarcodeNumbers(context.Context, int) (int64, error) {
	return 0, unimplemented("TakeBarcodeNumbers")
}

// PutIndex reports that the store lacks it.
func (UnimplementedTx) PutIndex(context.Context, []IndexEntry) error {
	return unimplemented("PutIndex")
}

// DropIndex reports that the store lacks it.
func (UnimplementedTx) DropIndex(context.Context, int64) error {
	return unimplemented("DropIndex")
}

// MatchIndex reports that the store lacks it.
func (UnimplementedTx) MatchIndex(context.Context, Match) ([]IndexEntry, error) {
	return nil, unimplemented("MatchIndex")
}

// BrowseIndex reports that the store lacks it.
func (UnimplementedTx) BrowseIndex(context.Context, int, int) ([]int64, int, error) {
	return nil, 0, unimplemented("BrowseIndex")
}

// Lists reports that the store lacks it.
func (UnimplementedTx) Lists(context.Context) (Lists, error) {
	return nil, unimplemented("Lists")
}

// PutChoice reports that the store lacks it.
func (UnimplementedTx) PutChoice(context.Context, Choice) error {
	return unimplemented("PutChoice")
}

// DeleteChoice reports that the store lacks it.
func (UnimplementedTx) DeleteChoice(context.Context, Choice) (bool, error) {
	return false, unimplemented("DeleteChoice")
}

// TitlesAfter reports that the store lacks it.
func (UnimplementedTx) TitlesAfter(context.Context, int64, int) ([]Title, error) {
	return nil, unimplemented("TitlesAfter")
}

// PutOrigins reports that the store lacks it.
func (UnimplementedTx) PutOrigins(context.Context, []Origin) error {
	return unimplemented("PutOrigins")
}

// ImportedTitles reports that the store lacks it.
func (UnimplementedTx) ImportedTitles(context.Context, []string) (map[string]int64, error) {
	return nil, unimplemented("ImportedTitles")
}

// TypedTitles reports that the store lacks it.
func (UnimplementedTx) TypedTitles(context.Context, []string) ([]int64, error) {
	return nil, unimplemented("TypedTitles")
}

// MARCRecords reports that the store lacks it.
func (UnimplementedTx) MARCRecords(context.Context, []int64) (map[int64]string, error) {
	return nil, unimplemented("MARCRecords")
}

// PutCopyKeys reports that the store lacks it.
func (UnimplementedTx) PutCopyKeys(context.Context, map[int64]string) error {
	return unimplemented("PutCopyKeys")
}

// CopyKeys reports that the store lacks it.
func (UnimplementedTx) CopyKeys(context.Context, []int64) (map[int64]string, error) {
	return nil, unimplemented("CopyKeys")
}
