package loose

import (
	"regexp"
	"strings"
)

// ISBNs is what a cell or subfield holds, sorted by how far it can be trusted.
type ISBNs struct {
	// Valid passed the check, and are given without hyphens.
	Valid []string
	// Doubtful have an ISBN's length but fail its check digit.
	Doubtful []string
	// Rounded reports digits lost to a spreadsheet, and Other text that is no ISBN at all.
	Rounded, Other bool
}

var (
	isbnLabel     = regexp.MustCompile(`(?i)\bISBN(?:[- ]?1[03]\b)?:?`)
	isbnCandidate = regexp.MustCompile(`[A-Za-z]*\d(?:[\d.-]*[\dXx])?`)
	isbnMarks     = strings.NewReplacer("-", "", " ", "", ".", "", "x", "X")
	isbnShape     = regexp.MustCompile(`^(\d{9}[\dX]|\d{13})$`)
	shortISBN     = regexp.MustCompile(`^\d{5,8}[\dX]$`)
)

// ReadISBNs finds the ISBNs in text such as "0553268473 (pbk.) :". It puts back
// the zeros that a spreadsheet drops from the front only where valid confirms
// them, and never expands a rounded number.
func ReadISBNs(text string, valid func(digits string) bool) (found ISBNs) {
	if isbnShape.MatchString(text) {
		found.add(text, valid)
		return found
	}
	text = strings.Trim(isbnLabel.ReplaceAllString(plain(text), ""), ` '"[]`)
	text, err := Code(text)
	if err != nil {
		return ISBNs{Rounded: true}
	}
	if shortISBN.MatchString(text) {
		if padded := strings.Repeat("0", 10-len(text)) + text; valid(padded) {
			return ISBNs{Valid: []string{padded}}
		}
	}
	candidates := isbnCandidate.FindAllString(text, -1)
	if spaced := isbnMarks.Replace(strings.Join(candidates, "")); isbnShape.MatchString(spaced) && valid(spaced) {
		candidates = []string{spaced}
	}
	for _, candidate := range candidates {
		if digits := isbnMarks.Replace(candidate); isbnShape.MatchString(digits) {
			found.add(digits, valid)
		}
	}
	found.Other = len(found.Valid)+len(found.Doubtful) == 0 && !found.Rounded && strings.Trim(text, "0") != ""
	return found
}

func (found *ISBNs) add(digits string, valid func(string) bool) {
	switch {
	case strings.Trim(digits, "0") == "":
	case len(digits) == 13 && strings.HasSuffix(digits, "0000000"): // 9.78E+12, saved again as a plain number.
		found.Rounded = true
	case valid(digits):
		found.Valid = append(found.Valid, digits)
	default:
		found.Doubtful = append(found.Doubtful, digits)
	}
}
