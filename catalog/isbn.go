package catalog

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/policy/fault"
)

// ISBN is a valid ISBN as 13 digits. The 10-digit form is the same number.
type ISBN string

var (
	isbnLabel = regexp.MustCompile(`^ISBN(-1[03]|\s?1[03]\s*:|1[03]\s)?:?`)
	isbnShape = regexp.MustCompile(`^(\d{9}[\dX]|97[89]\d{10})$`)
)

// ParseISBN reads either form, with or without hyphens, spaces and the label "ISBN".
func ParseISBN(typed string) (ISBN, error) {
	digits := isbnDigits(typed)
	if !isbnShape.MatchString(digits) {
		return "", fault.New(fault.InvalidISBN, "%q is not an ISBN.", typed).
			Then("An ISBN has 10 digits, or 13 that begin with 978 or 979.")
	}
	body, check := digits[:len(digits)-1], digits[len(digits)-1:]
	switch {
	case len(digits) == 10 && check == checkDigit10(body):
		return ISBN("978" + body + checkDigit13("978"+body)), nil
	case len(digits) == 13 && check == checkDigit13(body):
		return ISBN(digits), nil
	}
	return "", fault.New(fault.InvalidISBN, "The ISBN %s has a wrong check digit.", typed).
		Then("Compare it with the book: one digit is mistyped, or two are swapped.")
}

func isbnDigits(typed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) {
			return -1
		}
		return r
	}, isbnLabel.ReplaceAllString(strings.ToUpper(strings.TrimSpace(norm.NFKC.String(typed))), ""))
}

// Ten returns the 10-digit form, or "" for an ISBN that has none.
func (i ISBN) Ten() string {
	if len(i) != 13 || !strings.HasPrefix(string(i), "978") {
		return ""
	}
	body := string(i[3:12])
	return body + checkDigit10(body)
}

func checkDigit10(body string) string {
	sum := 0
	for i, digit := range body {
		sum += (i + 1) * int(digit-'0')
	}
	return string("0123456789X"[sum%11])
}

func checkDigit13(body string) string {
	sum := 0
	for i, digit := range body {
		sum += (1 + 2*(i%2)) * int(digit-'0')
	}
	return string("0987654321"[sum%10])
}
