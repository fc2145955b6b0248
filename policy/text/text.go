// Package text checks and folds the words that people type, once for every
// package and both databases.
package text

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Check refuses what no database stores faithfully: NUL and broken UTF-8.
func Check(field, value string) *fault.Error {
	switch {
	case !utf8.ValidString(value):
		return fault.Invalid(field, "The %s is not valid UTF-8 text.", spoken(field)).Then("Type it again, or send it as UTF-8.")
	case strings.ContainsRune(value, 0):
		return fault.Invalid(field, "The %s contains a NUL character.", spoken(field)).Then("Remove it and try again.")
	}
	return nil
}

// Line tidies *value into one line in Unicode NFC, with single spaces and no
// control characters, and refuses it beyond limit characters.
func Line(field string, value *string, limit int) *fault.Error {
	return tidy(field, value, limit, oneLine)
}

// Paragraphs is Line for text that keeps its line breaks.
func Paragraphs(field string, value *string, limit int) *fault.Error {
	return tidy(field, value, limit, func(all string) string {
		lines := strings.Split(all, "\n")
		for i, line := range lines {
			lines[i] = oneLine(line)
		}
		return strings.TrimSpace(strings.Join(lines, "\n"))
	})
}

func tidy(field string, value *string, limit int, shape func(string) string) *fault.Error {
	if bad := Check(field, *value); bad != nil {
		return bad
	}
	*value = norm.NFC.String(shape(*value))
	if length := utf8.RuneCountInString(*value); length > limit {
		return fault.Invalid(field, "The %s is %d characters long.", spoken(field), length).Then("Shorten it to %d or fewer.", limit)
	}
	return nil
}

func oneLine(value string) string {
	// Text copied from a page can begin or end with a mark of width or direction that nobody sees.
	const unseen = " \ufeff\u200b\u200e\u200f\u2060\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
	words := strings.FieldsFunc(value, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.Trim(strings.Join(words, " "), unseen)
}

func spoken(field string) string { return strings.ReplaceAll(field, "_", " ") }

// Letters that Unicode does not decompose, as people type them on a plain keyboard.
var plainLetters = strings.NewReplacer(
	"ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "đ", "d", "ð", "d", "þ", "th", "ł", "l", "ı", "i", "ħ", "h", "ς", "σ",
)

// Fold returns the form in which text is searched and sorted: lower case,
// without accents or apostrophes, and with one space for any other run of
// punctuation. It holds only letters, digits, their marks and spaces.
func Fold(value string) string {
	var folded strings.Builder
	gap := false
	for _, r := range norm.NFKD.String(value) {
		switch {
		case isAccent(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune("'’‘ʼʻʹ`", r):
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r):
			if gap && folded.Len() > 0 {
				folded.WriteByte(' ')
			}
			gap = false
			folded.WriteRune(unicode.ToLower(r))
		default:
			gap = true
		}
	}
	return norm.NFC.String(plainLetters.Replace(folded.String()))
}

// isAccent spares the marks of Indic, Thai and Japanese scripts, which spell
// different words.
func isAccent(r rune) bool {
	return (r >= 0x0300 && r < 0x0700 || r >= 0x1AB0 && r < 0x2100 || r >= 0xFE00 && r < 0xFE30) && unicode.Is(unicode.Mn, r)
}
