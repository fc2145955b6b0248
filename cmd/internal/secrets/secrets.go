// Package secrets makes the random secrets of tokens, sessions, terminals and links, and the hashes that are stored in their place.
package secrets

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// New returns 130 random bits as capitals and digits, which a header, a cookie, a link and SIP2 can all carry.
func New() string { return rand.Text() }

// Hash returns a text's SHA-256 in hex. That is enough to hide a secret from [New], but not a password that a person chose.
func Hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
