package members

import (
	"context"

	"github.com/carrel-ils/carrel/policy/role"
)

// Tx is the members' part of a store's transaction. Lookups return their rows
// in order of id, removed members included, and leave out what does not exist.
// An outside backend embeds UnimplementedTx.
type Tx interface {
	// InsertMembers stores members and sets their ids, which are never reused.
	// No two share a card or a national id hash.
	InsertMembers(ctx context.Context, members []*Member) error
	UpdateMember(ctx context.Context, m Member) error
	// Members returns those that have one of the ids or one of the cards.
	Members(ctx context.Context, ids []int64, cards []string) ([]Member, error)
	// LockMembers is Members with a lock on each, which covers their loans and ledger.
	LockMembers(ctx context.Context, ids []int64, cards []string) ([]Member, error)
	// FindMembers returns a page of those that match, by last and first name, and how many do.
	FindMembers(ctx context.Context, filter Filter) ([]Member, int, error)
	// Classes returns each class that has members who are not removed, in order of name.
	Classes(ctx context.Context) ([]ClassSize, error)
	// Reclass moves every member of one class, removed or not, to another.
	Reclass(ctx context.Context, from, to string) error

	// MembersAfter returns up to limit of the members who are not removed and have a higher id.
	MembersAfter(ctx context.Context, afterID int64, limit int) ([]Member, error)
	// PutImportKey records the key under which a member was imported. It is deleted with the member.
	PutImportKey(ctx context.Context, key string, memberID int64) error
	// ImportedMember returns the id that was put under a key, or 0.
	ImportedMember(ctx context.Context, key string) (int64, error)

	// TakeCardNumbers reserves n numbers and returns the first. Even with n = 0
	// it makes other transactions that call it wait, which guards checks that span members.
	TakeCardNumbers(ctx context.Context, n int) (int64, error)
	// UsedCards returns those of cards that a member has, or once had.
	UsedCards(ctx context.Context, cards []string) ([]string, error)
	// RetireCard records a number that a member no longer uses.
	RetireCard(ctx context.Context, card string, memberID int64) error

	// Photo returns one with no data when the member has none.
	Photo(ctx context.Context, memberID int64) (Photo, error)
	// PutPhoto stores a photo or, given one with no data, deletes it.
	PutPhoto(ctx context.Context, memberID int64, photo Photo) error

	// KeyCheck returns what PutKeyCheck stored, or "".
	KeyCheck(ctx context.Context) (string, error)
	PutKeyCheck(ctx context.Context, check string) error
}

// Filter selects members. Empty fields match everything.
type Filter struct {
	// Text is matched, word by word, against any part of the name, e-mail and
	// card, whatever the capitals and accents. A member with exactly that card comes first.
	Text  string
	Class string
	Roles []role.Role
	// Email must match whole, whatever its capitals.
	Email          string
	NationalIDHash string
	// Removed selects removed members in place of the others.
	Removed       bool
	Offset, Limit int
}

// ClassSize is the number of members in a class.
type ClassSize struct {
	Class   string `json:"class"`
	Members int    `json:"members"`
}
