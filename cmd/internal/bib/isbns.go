package bib

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
)

func validISBN(digits string) bool {
	_, err := catalog.ParseISBN(digits)
	return err == nil
}

var issn = regexp.MustCompile(`^(?i:ISSN:? ?)?(\d{4}-\d{3}[\dX])$`)

// TakeISBNs adds the numbers in cells or subfields to a title, and returns warnings. One with a wrong check digit
// is kept among the other numbers. One that a spreadsheet rounded matters only if no other is left.
func TakeISBNs(d *catalog.TitleDetails, values []string) (warnings []string) {
	rounded := ""
	for _, value := range values {
		if match := issn.FindStringSubmatch(value); match != nil {
			d.OtherNumbers = append(d.OtherNumbers, match[1])
			continue
		}
		found := loose.ReadISBNs(value, validISBN)
		d.ISBNs, d.OtherNumbers = append(d.ISBNs, found.Valid...), append(d.OtherNumbers, found.Doubtful...)
		for _, digits := range found.Doubtful {
			warnings = append(warnings, fmt.Sprintf("The ISBN %s has a wrong check digit or prefix. It is kept as another number, which search finds.", digits))
		}
		if found.Other {
			d.OtherNumbers = append(d.OtherNumbers, strings.TrimRight(value, " :;"))
			warnings = append(warnings, fmt.Sprintf("%.80q is not an ISBN. It is kept as another number, which search finds.", value))
		}
		if found.Rounded {
			rounded = value
		}
	}
	if rounded != "" && len(d.ISBNs) == 0 {
		warnings = append(warnings, fmt.Sprintf("The ISBN %.80q was left out: a spreadsheet has rounded it, and its digits are lost.", rounded))
	}
	return warnings
}
