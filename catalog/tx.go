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

	Lists(ctx context.Context) (Lists, error)
	// PutChoice adds a choice, or renames the one with that list and code.
	PutChoice(ctx context.Context, choice Choice) error
	// DeleteChoice removes a choice unless some record still uses it, and reports whether it did.
	DeleteChoice(ctx context.Context, choice Choice) (bool, error)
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
