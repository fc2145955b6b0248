package marc

import (
	_ "embed"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// marc8Table holds sorted entries of seven bytes: the character set, three of
// code without their high bits, and three of code point, whose top bit marks a
// combining character. marc8_gen.go makes it.
//
//go:embed marc8.bin
var marc8Table string

const (
	tableEntrySize  = 7
	combiningBit    = 1 << 23
	firstDoubleMark = 0x0360
	escape          = 0x1B
)

// Character sets go by the last byte of the escape sequence that selects them.
const (
	basicLatin    = 'B'
	extendedLatin = 'E'
	eastAsian     = '1'
)

// lookUp gives 0 for the second half of a mark that spans two letters, which
// Unicode writes once.
func lookUp(set byte, code uint32) (r rune, combining, known bool) {
	key := string([]byte{set, byte(code >> 16), byte(code >> 8), byte(code)})
	i, known := sort.Find(len(marc8Table)/tableEntrySize, func(i int) int {
		return strings.Compare(key, marc8Table[i*tableEntrySize:][:4])
	})
	if !known {
		return utf8.RuneError, false, false
	}
	point := marc8Table[i*tableEntrySize+4:]
	r = rune(point[0])<<16 | rune(point[1])<<8 | rune(point[2])
	return r &^ combiningBit, r&combiningBit != 0, true
}

// The non-sorting marks and the joiners mean the same in every character set.
func isMARC8Control(b byte) bool { return b == 0x88 || b == 0x89 || b == 0x8D || b == 0x8E }

// asMARC8 decodes one subfield, which starts in the default character sets.
// MARC-8 puts accents before their letter, and Unicode after it.
func asMARC8(raw []byte) (string, int) {
	sets := [2]byte{basicLatin, extendedLatin}
	var text strings.Builder
	var accents []rune
	unknown := 0
	for len(raw) > 0 {
		if size := designate(raw, &sets); size > 0 {
			raw = raw[size:]
			continue
		}
		r, size, combining := nextCharacter(raw, sets)
		raw = raw[size:]
		switch {
		case combining && r == 0:
		case combining:
			accents = append(accents, r)
		default:
			if r == utf8.RuneError {
				unknown++
			}
			text.WriteRune(r)
			text.WriteString(string(accents))
			accents = accents[:0]
		}
	}
	return norm.NFC.String(withoutControls(expandReferences(text.String() + string(accents)))), unknown
}

func nextCharacter(raw []byte, sets [2]byte) (r rune, size int, combining bool) {
	first := raw[0]
	set, code, size := sets[first>>7], uint32(first&0x7F), 1
	switch {
	case first <= ' ' || set == basicLatin && first < utf8.RuneSelf:
		return rune(first), 1, false
	case isMARC8Control(first):
		set = extendedLatin
	case set == eastAsian && len(raw) >= 3:
		code, size = code<<16|uint32(raw[1]&0x7F)<<8|uint32(raw[2]&0x7F), 3
	}
	r, combining, _ = lookUp(set, code)
	return r, size, combining
}

// designate applies the escape sequence that raw starts with and returns its
// length, or 0 when there is none.
func designate(raw []byte, sets *[2]byte) int {
	if raw[0] != escape {
		return 0
	}
	half := 0
	for i := 1; i < min(len(raw), 5); i++ {
		switch b := raw[i]; {
		case b == ')' || b == '-':
			half = 1
		case b == '(' || b == ',' || b == '$' || b == '!':
		case b == 's':
			sets[0] = basicLatin
			return i + 1
		case i > 1 || b == 'g' || b == 'b' || b == 'p':
			sets[half] = b
			return i + 1
		default:
			return 0
		}
	}
	return 0
}

var reference = regexp.MustCompile(`&#x[0-9A-Fa-f]{4,6};`)

// expandReferences reads the form in which MARC-8 holds characters that it lacks.
func expandReferences(text string) string {
	if !strings.Contains(text, "&#x") {
		return text
	}
	return reference.ReplaceAllStringFunc(text, func(match string) string {
		point, _ := strconv.ParseInt(match[3:len(match)-1], 16, 32)
		return string(rune(point))
	})
}
