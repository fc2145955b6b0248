package catalog

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
)

// Tx is the catalogue's part of a store's transaction. Lookups return their
// rows in order of id, deleted ones included, and leave out what does not exist.
// An outside backend embeds UnimplementedTx.
type Tx interface {
	// InsertTitles stores titles and sets their ids, which rise and are never reused.
	InsertTitles(ctx context.Context, titles []*Title) error
	UpdateTitle(ctx context.Context, title Title) error
	Titles(ctx context.Context, ids []int64) ([]Title, error)
	// LockTitles locks, in order of id, the titles with the given ids and those
	// of the live copies with the given barcodes. A title's lock covers its copies and holds.
	LockTitles(ctx context.Context, ids []int64, barcodes []string) ([]Title, error)
	// TitlesWithISBN returns the ids of the titles that have isbn and are not deleted.
	TitlesWithISBN(ctx context.Context, isbn ISBN) ([]int64, error)
	// DeletedTitles returns a page of them, the latest deletion first, and how many there are.
	DeletedTitles(ctx context.Context, offset, limit int) ([]Title, int, error)

	// InsertCopies stores copies and sets their ids. No two live copies share a barcode.
	InsertCopies(ctx context.Context, copies []*Copy) error
	UpdateCopy(ctx context.Context, c Copy) error
	// UpdateStatus is UpdateCopy for a live copy whose CopyDetails and BarcodeAssigned have not changed.
	UpdateStatus(ctx context.Context, c Copy) error
	Copies(ctx context.Context, ids []int64) ([]Copy, error)
	CopiesOf(ctx context.Context, titleIDs []int64) ([]Copy, error)
	CopiesByBarcode(ctx context.Context, barcodes []string) ([]Copy, error)
	// FindCopies returns a page of the copies that match, and how many do.
	FindCopies(ctx context.Context, filter CopyFilter) ([]Copy, int, error)
	// TakeBarcodeNumbers reserves n numbers and returns the first.
	TakeBarcodeNumbers(ctx context.Context, n int) (int64, error)

	// PutIndex stores entries, replacing any for the same titles.
	PutIndex(ctx context.Context, entries []IndexEntry) error
	DropIndex(ctx context.Context, titleID int64) error
	MatchIndex(ctx context.Context, match Match) ([]IndexEntry, error)
	// BrowseIndex returns a page of title ids by sort key, and how many entries there are.
	BrowseIndex(ctx context.Context, offset, limit int) ([]int64, int, error)

	// TitlesAfter returns up to limit of the titles that are not deleted and have a higher id.
	TitlesAfter(ctx context.Context, afterID int64, limit int) ([]Title, error)
	// PutOrigins records where titles came from. A key leads to the title last put under it, and a title keeps its first MARC record.
	PutOrigins(ctx context.Context, origins []Origin) error
	// ImportedTitles returns the id under each key that leads to a title that is not deleted.
	ImportedTitles(ctx context.Context, keys []string) (map[string]int64, error)
	// TypedTitles returns the ids of the titles that have one of the ISBNs and no origin, and are not deleted.
	TypedTitles(ctx context.Context, isbns []string) ([]int64, error)
	// MARCRecords returns the record of each title that has one.
	MARCRecords(ctx context.Context, titleIDs []int64) (map[int64]string, error)
	// PutCopyKeys records, by copy id, the keys under which new copies were imported.
	PutCopyKeys(ctx context.Context, keys map[int64]string) error
	// CopyKeys returns, by copy id, the keys of the imported copies of titles.
	CopyKeys(ctx context.Context, titleIDs []int64) (map[int64]string, error)

	Lists(ctx context.Context) (Lists, error)
	// PutChoice adds a choice, or renames the one with that list and code.
	PutChoice(ctx context.Context, choice Choice) error
	// DeleteChoice removes a choice unless some record still uses it, and reports whether it did.
	DeleteChoice(ctx context.Context, choice Choice) (bool, error)
}

// Origin is where an imported title came from.
type Origin struct {
	TitleID int64
	// Key is the same whenever that title is imported.
	Key string
	// MARC is the original record, if there was one.
	MARC string
}

// Match selects the index entries that contain every term, in order of title id.
type Match struct {
	Terms   []Term
	AfterID int64
	// Prefix, where set, keeps entries whose sort key begins with it, and orders by sort key instead.
	Prefix string
	Limit  int
}

// CopyFilter selects copies. Empty fields match everything.
type CopyFilter struct {
	Statuses []Status
	// Branch is the home branch.
	Branch, Location, ItemType string
	// IdleSince keeps copies acquired before that day and never lent, or last lent before IdleBefore, its first instant.
	IdleSince  calendar.Date
	IdleBefore time.Time
	// Deleted selects deleted copies in place of live ones.
	Deleted       bool
	Sort          CopySort
	Descending    bool
	Offset, Limit int
	// CountTo, unless 0, is a number at which counting the matches may stop.
	CountTo int
}

// CopySort is an order of copies. The zero value is the order in which they were added.
type CopySort string

// The orders of copies.
const (
	ByBarcode    CopySort = "barcode"
	ByTitle      CopySort = "title"
	ByCallNumber CopySort = "call_number"
	ByISBN       CopySort = "isbn"
	ByLastLent   CopySort = "last_lent"
	ByStatusDate CopySort = "since"
)
