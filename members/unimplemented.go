package members

import (
	"context"

	"github.com/carrel-ils/carrel/policy/fault"
)

// UnimplementedTx fails every call. A backend that embeds it keeps compiling when Tx grows.
type UnimplementedTx struct{}

var _ Tx = UnimplementedTx{}

func unimplemented(method string) error {
	return fault.New(fault.Unimplemented, "This store does not implement members.Tx.%s.", method).Then("Upgrade the store.")
}

// InsertMembers reports that the store lacks it.
func (UnimplementedTx) InsertMembers(context.Context, []*Member) error {
	return unimplemented("InsertMembers")
}

// UpdateMember reports that the store lacks it.
func (UnimplementedTx) UpdateMember(context.Context, Member) error {
	return unimplemented("UpdateMember")
}

// Members reports that the store lacks it.
func (UnimplementedTx) Members(context.Context, []int64, []string) ([]Member, error) {
	return nil, unimplemented("Members")
}

// LockMembers reports that the store lacks it.
func (UnimplementedTx) LockMembers(context.Context, []int64, []string) ([]Member, error) {
	return nil, unimplemented("LockMembers")
}

// FindMembers reports that the store lacks it.
func (UnimplementedTx) FindMembers(context.Context, Filter) ([]Member, int, error) {
	return nil, 0, unimplemented("FindMembers")
}

// Classes reports that the store lacks it.
func (UnimplementedTx) Classes(context.Context) ([]ClassSize, error) {
	return nil, unimplemented("Classes")
}

// Reclass reports that the store lacks it.
func (UnimplementedTx) Reclass(context.Context, string, string) error {
	return unimplemented("Reclass")
}

// TakeCardNumbers reports that the store lacks it.
func (UnimplementedTx) TakeCardNumbers(context.Context, int) (int64, error) {
	return 0, unimplemented("TakeCardNumbers")
}

// UsedCards reports that the store lacks it.
func (UnimplementedTx) UsedCards(context.Context, []string) ([]string, error) {
	return nil, unimplemented("UsedCards")
}

// RetireCard reports that the store lacks it.
func (UnimplementedTx) RetireCard(context.Context, string, int64) error {
	return unimplemented("RetireCard")
}

// Photo reports that the store lacks it.
func (UnimplementedTx) Photo(context.Context, int64) (Photo, error) {
	return Photo{}, unimplemented("Photo")
}

// PutPhoto reports that the store lacks it.
func (UnimplementedTx) PutPhoto(context.Context, int64, Photo) error {
	return unimplemented("PutPhoto")
}

// KeyCheck reports that the store lacks it.
func (UnimplementedTx) KeyCheck(context.Context) (string, error) {
	return "", unimplemented("KeyCheck")
}

// PutKeyCheck reports that the store lacks it.
func (UnimplementedTx) PutKeyCheck(context.Context, string) error {
	return unimplemented("PutKeyCheck")
}

// MembersAfter reports that the store lacks it.
func (UnimplementedTx) MembersAfter(context.Context, int64, int) ([]Member, error) {
	return nil, unimplemented("MembersAfter")
}

// PutImportKey reports that the store lacks it.
func (UnimplementedTx) PutImportKey(context.Context, string, int64) error {
	return unimplemented("PutImportKey")
}

// ImportedMember reports that the store lacks it.
func (UnimplementedTx) ImportedMember(context.Context, string) (int64, error) {
	return 0, unimplemented("ImportedMember")
}
