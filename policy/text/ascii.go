package text

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

var plainSigns = map[rune]string{
	'‘': "'", '’': "'", 'ʼ': "'", 'ʻ': "'", '“': `"`, '”': `"`, '„': `"`, '«': `"`, '»': `"`,
	'‐': "-", '‑': "-", '–': "-", '—': "-", '−': "-", '…': "...", '\u00a0': " ", '€': "EUR", '₹': "Rs",
}

// ASCII returns the nearest ASCII to r, for hardware that lacks it: a letter
// without its accent, plain punctuation, nothing for an invisible character,
// or else a question mark.
func ASCII(r rune) string {
	switch {
	case r < utf8.RuneSelf:
		return string(r)
	case plainSigns[r] != "":
		return plainSigns[r]
	case unicode.In(r, unicode.Mn, unicode.Cf):
		return ""
	}
	plain := Fold(string(r))
	if unicode.IsUpper(r) {
		plain = strings.ToUpper(plain)
	}
	if plain == "" || len(plain) != utf8.RuneCountInString(plain) {
		return "?"
	}
	return plain
}
