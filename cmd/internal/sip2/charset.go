package sip2

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/policy/text"
)

// charset is a terminal's encoding. Each one extends ASCII, so a message can
// be split into fields before it is decoded. The zero value is UTF-8.
type charset struct {
	table     *charmap.Charmap
	asciiOnly bool
}

var charsets = map[string]charset{
	"utf-8":   {},
	"cp850":   {table: charmap.CodePage850},
	"latin-1": {table: charmap.ISO8859_1},
	"cp1252":  {table: charmap.Windows1252},
	"ascii":   {table: charmap.ISO8859_1, asciiOnly: true},
}

// decode returns valid UTF-8 without control characters, whatever was sent.
func (c charset) decode(sent string) string {
	if c.table == nil && !utf8.ValidString(sent) {
		c.table = charmap.CodePage850 // The protocol's own default.
	}
	if c.table != nil {
		sent, _ = c.table.NewDecoder().String(sent)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return utf8.RuneError
		}
		return r
	}, sent)
}

// encode writes a space for a control character and, for a character that the
// charset lacks, its plain form or a question mark.
func (c charset) encode(value string) string {
	var encoded []byte
	for _, r := range norm.NFC.String(value) {
		if unicode.IsControl(r) {
			r = ' '
		}
		if c.table == nil {
			encoded = utf8.AppendRune(encoded, r)
		} else if b, ok := c.table.EncodeRune(r); ok && (!c.asciiOnly || r < utf8.RuneSelf) {
			encoded = append(encoded, b)
		} else {
			encoded = append(encoded, text.ASCII(r)...)
		}
	}
	return string(encoded)
}
