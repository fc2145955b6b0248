// Package loose reads dates, amounts, numbers, ISBNs and names as people and
// spreadsheets write them. It repairs only what the value itself or the rest of
// its file confirms, and returns an error for the rest.
package loose

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// plain turns full-width digits, special spaces and typographic dashes into ASCII.
func plain(text string) string { return strings.TrimSpace(dashes.Replace(norm.NFKC.String(text))) }

var dashes = strings.NewReplacer("‐", "-", "–", "-", "—", "-", "−", "-")

// Absent reports whether text is what a program or a person writes for "no value".
func Absent(text string) bool {
	switch text {
	case "", "NULL", "null", `\N`, "N/A", "n/a", "-", "--", "—", "0000-00-00", "0000-00-00 00:00:00":
		return true
	}
	return false
}

var spreadsheetError = regexp.MustCompile(`^(#(N/A|NV|[A-ZÉ¡¿/0]{3,8}[!?])|#{4,})$`)

// SpreadsheetError reports whether text is what a failed formula leaves, such as #REF!.
func SpreadsheetError(text string) bool {
	return strings.HasPrefix(text, "#") && spreadsheetError.MatchString(text)
}

var exponentForm = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]([-+]?\d{1,2})$`)

// expand writes 1.25E+2 as 125. It is exact unless it had to invent zeros.
func expand(text string) (digits string, exact, isExponent bool) {
	match := exponentForm.FindStringSubmatch(text)
	if match == nil {
		return text, true, false
	}
	exponent, _ := strconv.Atoi(match[3])
	digits, point := match[1]+match[2], 1+exponent
	switch {
	case point <= 0:
		return "0." + strings.Repeat("0", -point) + digits, true, true
	case point >= len(digits):
		return digits + strings.Repeat("0", point-len(digits)), point == len(digits), true
	}
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), "."), true, true
}

var (
	wholeWithPoint = regexp.MustCompile(`^(\d+)[.,]0$`)
	count          = regexp.MustCompile(`^(?:(\d{1,3}(?:[,. ']\d{3})+)|(\d+)(?:[.,]0+)?)(?: ?\pL+\.?)?$`)
	nonDigits      = regexp.MustCompile(`\D`)
)

// Code reads a barcode or card number, which is text and keeps its zeros. One
// that a spreadsheet has rounded is an error, since its digits are gone.
func Code(text string) (string, error) {
	if match := wholeWithPoint.FindStringSubmatch(text); match != nil {
		return match[1], nil
	}
	digits, exact, isExponent := expand(text)
	switch {
	case !isExponent || !strings.ContainsAny(text, "+.,"):
		return text, nil
	case !exact || strings.Contains(digits, "."):
		return "", fmt.Errorf("%q was rounded by a spreadsheet, and its digits are lost", text)
	}
	return digits, nil
}

// Count reads a whole number that is not negative, with or without a unit after it.
func Count(text string) (int, error) {
	digits, _, _ := expand(plain(text))
	if match := count.FindStringSubmatch(digits); match != nil {
		if number, err := strconv.Atoi(nonDigits.ReplaceAllString(match[1], "") + match[2]); err == nil {
			return number, nil
		}
	}
	return 0, fmt.Errorf("%q is not a whole number", text)
}

var pageCount = regexp.MustCompile(`(?i)(\d{1,5})\]?,? ?(?:\[\d+\] ?)?(?:p|pp|pages?|pgs?|p[áa]g\pL*|s|seiten|sid\pL*|str|blz|hlm|hal\pL*|с|стр|leaves)(?:\PL|$)`)

// Pages reads a count, or finds it in a description such as "xxiv, 321 p. ; 24 cm".
func Pages(text string) (int, error) {
	if match := pageCount.FindStringSubmatch(text); match != nil && !count.MatchString(text) {
		return strconv.Atoi(match[1])
	}
	return Count(text)
}

var yearWithin = regexp.MustCompile(`(?:^|\D)(1\d{3}|20\d\d)(?:\D|$)`)

// Year finds the year in text such as "c1999", "[2004?]" or "2005-03-01". It reads 0 as none.
func Year(text string) (int, error) {
	if number, err := Count(text); err == nil && number < 2200 && (number == 0 || number >= 100) {
		return number, nil
	}
	if match := yearWithin.FindStringSubmatch(plain(text)); match != nil {
		return strconv.Atoi(match[1])
	}
	return 0, fmt.Errorf("%q holds no year", text)
}
