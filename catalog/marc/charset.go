package marc

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// A decoder returns text as UTF-8, and how many bytes it had to guess.
type decoder func([]byte) (text string, guessed int)

// charsetGuesser tells UTF-8, MARC-8 and Windows-1252 apart. One accent can be
// valid in both of the last two, so evidence is kept from record to record.
type charsetGuesser struct{ likeMARC8, unlikeMARC8 int }

func (g *charsetGuesser) decoderFor(claimed byte, data []byte, source *Source) decoder {
	multibyte, stray := countUTF8(data)
	switch {
	case multibyte > 0 && stray == 0, multibyte > stray && claimed == 'a', multibyte > 4*stray:
		return asUTF8
	case bytes.IndexByte(data, escape) >= 0:
		return asMARC8
	case stray == 0 && claimed == 'a':
		return asUTF8
	case stray == 0:
		return asMARC8
	}
	g.weigh(data)
	if 2*g.unlikeMARC8 > g.likeMARC8 {
		source.warn("The record is neither UTF-8 nor MARC-8, and was read as Windows-1252; check its accents.")
		return asWindows1252
	}
	return asMARC8
}

// weigh counts against MARC-8 each byte that it lacks, and each accent that
// would land where no language puts one.
func (g *charsetGuesser) weigh(data []byte) {
	for i, b := range data {
		if b < utf8.RuneSelf {
			continue
		}
		mark, combining, known := lookUp(extendedLatin, uint32(b&0x7F))
		switch {
		case !known && !isMARC8Control(b):
			g.unlikeMARC8++
		case !combining || i+1 == len(data) || data[i+1] >= utf8.RuneSelf:
		case mark == 0 || mark >= firstDoubleMark || utf8.RuneCountInString(norm.NFC.String(string(data[i+1])+string(mark))) == 1:
			g.likeMARC8++
		default:
			g.unlikeMARC8++
		}
	}
}

func countUTF8(data []byte) (multibyte, stray int) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		switch {
		case size > 1:
			multibyte++
		case r == utf8.RuneError:
			stray++
		}
		data = data[size:]
	}
	return multibyte, stray
}

// asUTF8 reads a stray byte as Windows-1252, which is where most come from.
func asUTF8(raw []byte) (string, int) {
	if utf8.Valid(raw) {
		return withoutControls(string(raw)), 0
	}
	var text strings.Builder
	stray := 0
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
			stray++
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return withoutControls(text.String()), stray
}

func asWindows1252(raw []byte) (string, int) {
	var text strings.Builder
	for _, b := range raw {
		text.WriteRune(charmap.Windows1252.DecodeByte(b))
	}
	return withoutControls(text.String()), 0
}

// withoutControls blanks what XML cannot hold, the MARC separators among it.
func withoutControls(text string) string { return strings.Map(blankControl, text) }

func blankControl(r rune) rune {
	if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
		return ' '
	}
	return r
}
