package members

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"github.com/carrel-ils/carrel/policy/text"
)

// NationalID keeps one person from holding two cards. It can be read from
// JSON, but prints and marshals as a placeholder, so that it cannot reach a log.
type NationalID string

const hiddenID = "[hidden]"

// String hides the id.
func (NationalID) String() string { return hiddenID }

// GoString hides the id.
func (NationalID) GoString() string { return hiddenID }

// MarshalText hides the id.
func (NationalID) MarshalText() ([]byte, error) { return []byte(hiddenID), nil }

// IsZero reports whether the id has no letters or digits.
func (id NationalID) IsZero() bool { return id.bare() == "" }

func (id NationalID) bare() string { return strings.ReplaceAll(text.Fold(string(id)), " ", "") }

// Hash returns the id's HMAC-SHA-256 under key, ignoring capitals and punctuation.
func (id NationalID) Hash(key []byte) string { return keyedHash(key, "national id:"+id.bare()) }

// KeyCheck returns a value to store beside the hashes, by which a wrong key is detected.
func KeyCheck(key []byte) string { return keyedHash(key, "key check") }

func keyedHash(key []byte, message string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(message))
	return hex.EncodeToString(mac.Sum(nil))
}
