package members

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// NationalID keeps one person from holding two cards. It can be read from
// JSON, but prints and marshals as a placeholder, so that it cannot reach a log.
type NationalID string

const hiddenID = "[hidden]"

// Format hides the id, whatever the verb.
func (NationalID) Format(out fmt.State, _ rune) { _, _ = io.WriteString(out, hiddenID) }

// UnmarshalText refuses the placeholder, which every id would otherwise become after a round trip.
func (id *NationalID) UnmarshalText(typed []byte) error {
	if *id = NationalID(typed); *id == hiddenID {
		return fault.Invalid("national_id", "The national id was sent as its placeholder.").Then("Send the id itself, as a plain string.")
	}
	return nil
}

// MarshalText hides the id.
func (NationalID) MarshalText() ([]byte, error) { return []byte(hiddenID), nil }

// IsZero reports whether the id has no letters or digits.
func (id NationalID) IsZero() bool { return id.bare() == "" }

// bare writes the digits of any script as 0 to 9, which Unicode keeps in runs of ten.
func (id NationalID) bare() string {
	return strings.Map(func(r rune) rune {
		run := rune(0)
		for unicode.IsDigit(r - run) {
			run++
		}
		switch {
		case r == ' ':
			return -1
		case run > 0:
			return '0' + (run-1)%10
		}
		return r
	}, text.Fold(string(id)))
}

// Hash returns the id's HMAC-SHA-256 under key, ignoring capitals and punctuation.
func (id NationalID) Hash(key []byte) string { return keyedHash(key, "national id:"+id.bare()) }

// KeyCheck returns a value to store beside the hashes, by which a wrong key is detected.
func KeyCheck(key []byte) string { return keyedHash(key, "key check") }

func keyedHash(key []byte, message string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(message))
	return hex.EncodeToString(mac.Sum(nil))
}
