package outbound

import (
	"regexp"
	"strings"
)

var (
	phonePunctuation = strings.NewReplacer("(0)", "", " ", "", "-", "", ".", "", "(", "", ")", "", "/", "")
	e164             = regexp.MustCompile(`^\+[1-9][0-9]{6,14}$`)
)

// PhoneNumber returns a number as people write it in E.164 form. One without
// a + or 00 is taken to be in the country with the calling code, which may be empty.
func PhoneNumber(written, callingCode string) (number string, ok bool) {
	switch number = phonePunctuation.Replace(written); {
	case strings.HasPrefix(number, "+"):
	case strings.HasPrefix(number, "00"):
		number = "+" + number[2:]
	case callingCode == "1":
		// North American numbers have ten digits, and may be written after a 1.
		if number = "+1" + strings.TrimPrefix(number, "1"); len(number) != len("+1")+10 {
			return "", false
		}
	case callingCode != "":
		number = "+" + callingCode + strings.TrimPrefix(number, "0")
	}
	if !e164.MatchString(number) {
		return "", false
	}
	return number, true
}
