package circulation

import (
	"regexp"
	"strings"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

// An exported hash of a national id begins with a mark of its key. One that was made with
// another library's key is stored with that mark, so that it never passes for one of this library's.
const keyMarkLength = 8

var markedHash = regexp.MustCompile(`^[0-9a-f]{8}:[0-9a-f]{64}$`)

func exportedHash(stored, keyCheck string) string {
	if stored == "" || markedHash.MatchString(stored) || len(keyCheck) < keyMarkLength {
		return stored
	}
	return keyCheck[:keyMarkLength] + ":" + stored
}

// importedHash needs the lock that spans members.
func (u *unit) importedHash(exported string, outcome *ImportedRow) (string, error) {
	if !markedHash.MatchString(exported) {
		return "", fault.Invalid("national_id_hash", "The hash of the national id is not one that Carrel exported.").Then("Export the members again, or give the id itself.")
	}
	mark, hash, _ := strings.Cut(exported, ":")
	check, err := u.tx.Members().KeyCheck(u.ctx)
	if err != nil || strings.HasPrefix(check, mark) {
		return hash, err
	}
	if check == "" {
		if key, missing := u.options.Secret(false); missing == nil && strings.HasPrefix(members.KeyCheck(key), mark) {
			return hash, u.tx.Members().PutKeyCheck(u.ctx, members.KeyCheck(key))
		}
	}
	outcome.warn(fault.New(fault.WrongSecret, "The national id was hashed with another library's key, so a second card for this person will not be noticed.").
		Then("Before this library has ids of its own, give it that key and import the file again.").On("national_id_hash"))
	return exported, nil
}
