package catalog_test

import (
	"errors"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
)

func TestISBNForms(t *testing.T) {
	for typed, want := range map[string]string{
		"0306406152":                  "9780306406157 0306406152",
		"978-0-306-40615-7":           "9780306406157 0306406152",
		" isbn 0 306 40615 2 ":        "9780306406157 0306406152",
		"ISBN-13: 978–0–306–40615–7":  "9780306406157 0306406152",
		"ISBN13: 9780306406157\u200e": "9780306406157 0306406152",
		"ISBN 10: ０３０６４０６１５２":         "9780306406157 0306406152",
		"0-8044-2957-x":               "9780804429573 080442957X",
		"979-10-90636-07-1":           "9791090636071 ",
	} {
		if isbn, err := catalog.ParseISBN(typed); err != nil || string(isbn)+" "+isbn.Ten() != want {
			t.Errorf("%q gave %s, %s and %v; want %s", typed, isbn, isbn.Ten(), err, want)
		}
	}
}

func TestWrongISBNsAreRefused(t *testing.T) {
	wrong := []string{"", "306406152", "9.78031E+12", "4006381333931", "X306406152", "3006406152"}
	for _, right := range []string{"0306406152", "9780306406157"} {
		for i := range right {
			for change := range byte(9) {
				wrong = append(wrong, right[:i]+string('0'+(right[i]-'0'+1+change)%10)+right[i+1:])
			}
		}
	}
	for _, typed := range wrong {
		if isbn, err := catalog.ParseISBN(typed); !errors.Is(err, fault.InvalidISBN) {
			t.Errorf("%q gave %s and %v", typed, isbn, err)
		}
	}
}
