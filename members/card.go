package members

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// TidyCard puts a card number into its stored form.
func TidyCard(card *string) *fault.Error {
	const longestCard = 64
	return text.Line("card", card, longestCard)
}

// Login returns the nth login to try for a member, from 1: the first initial
// and up to seven letters of the last name, then the same with 2, 3 and so on.
func (d Details) Login(n int) string {
	letters := func(name string, most int) string {
		all := []rune(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsMark(r) {
				return r
			}
			return -1
		}, text.Fold(name)))
		return string(all[:min(len(all), most)])
	}
	login := letters(d.FirstName, 1) + letters(d.LastName, 7)
	if letters(d.FirstName, 1) == "" || letters(d.LastName, 1) == "" {
		login = letters(d.Name(), 8)
	}
	if login == "" {
		login = "member"
	}
	if n > 1 {
		login += strconv.Itoa(n)
	}
	return login
}
