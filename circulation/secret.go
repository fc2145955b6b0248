package circulation

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Secret returns the key under which national ids are hashed. The key is kept
// outside the database. mayCreate is true while the library has never used one.
type Secret func(mayCreate bool) ([]byte, error)

// SecretFile returns the variable CARREL_SECRET if it is set, or else the content
// of a private file, which is made at first use. An empty path allows only the variable.
func SecretFile(path string) Secret {
	return func(mayCreate bool) ([]byte, error) {
		if set := strings.TrimSpace(os.Getenv("CARREL_SECRET")); set != "" {
			return []byte(set), nil
		}
		if path == "" {
			return nil, fault.New(fault.WrongSecret, "National ids need a key, and none is set.").Then("Set CARREL_SECRET to a long random text, and keep it.")
		}
		key, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) && mayCreate {
			key, err = createSecret(path)
		}
		if key = bytes.TrimSpace(key); err != nil || len(key) == 0 {
			return nil, fault.New(fault.WrongSecret, "The key for national ids cannot be read from %s.", filepath.Base(path)).
				Then("Put that file back beside the library's data, or set CARREL_SECRET to its content.").Because(err)
		}
		return key, nil
	}
}

// createSecret never replaces a file, so two programs that start together agree on one key.
func createSecret(path string) ([]byte, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return os.ReadFile(path)
	}
	if err != nil {
		return nil, err
	}
	key := rand.Text() + rand.Text() + "\n"
	_, err = file.WriteString(key)
	return []byte(key), errors.Join(err, file.Sync(), file.Close())
}

// CheckSecret fails with fault.WrongSecret if the library holds national ids and their key is missing or wrong.
// Lending needs no key. For a clerk.
func (l *Library) CheckSecret(ctx context.Context) error {
	_, err := read(ctx, l, role.Clerk, struct{}{}, func(u *unit, none struct{}) (struct{}, error) {
		check, err := u.tx.Members().KeyCheck(u.ctx)
		if err == nil && check != "" {
			_, err = u.keyFitting(check)
		}
		return none, err
	})
	return err
}

// secretKey returns the key, having checked that it is the one the stored hashes were made with.
func (u *unit) secretKey() (key []byte, stored bool, err error) {
	check, err := u.tx.Members().KeyCheck(u.ctx)
	if err != nil {
		return nil, false, err
	}
	key, err = u.keyFitting(check)
	return key, check != "", err
}

// keyFitting returns the key, unless it differs from the one that left check. With no check, a key may be made.
func (u *unit) keyFitting(check string) ([]byte, error) {
	key, err := u.options.Secret(check == "")
	if err != nil {
		return nil, err
	}
	if check != "" && check != members.KeyCheck(key) {
		return nil, fault.New(fault.WrongSecret, "The key for national ids is not the one that this library's were stored with.").
			Then("Set CARREL_SECRET, or the key file, back to what it was.")
	}
	return key, nil
}

// hashNationalID needs the lock that spans members.
func (u *unit) hashNationalID(id members.NationalID) (string, error) {
	key, stored, err := u.secretKey()
	if err == nil && !stored {
		err = u.tx.Members().PutKeyCheck(u.ctx, members.KeyCheck(key))
	}
	return id.Hash(key), err
}
