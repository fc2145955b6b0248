package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"

	"github.com/carrel-ils/carrel/policy/text"
)

// defaultCodePages have the same numbers on Epson's printers and most others.
const defaultCodePages = "cp437,cp858,cp1252,cp852,cp866"

// codePage is a character table and the number by which ESC t selects it.
type codePage struct {
	number byte
	table  *charmap.Charmap
}

var epsonCodePages = map[string]codePage{
	"cp437": {0, charmap.CodePage437}, "cp850": {2, charmap.CodePage850}, "cp860": {3, charmap.CodePage860},
	"cp863": {4, charmap.CodePage863}, "cp865": {5, charmap.CodePage865}, "cp1252": {16, charmap.Windows1252},
	"cp866": {17, charmap.CodePage866}, "cp852": {18, charmap.CodePage852}, "cp858": {19, charmap.CodePage858},
	"cp1250": {45, charmap.Windows1250}, "cp1251": {46, charmap.Windows1251}, "cp1253": {47, charmap.Windows1253},
	"cp1254": {48, charmap.Windows1254}, "cp1257": {51, charmap.Windows1257},
}

type codePages []codePage

// parseCodePages reads a list such as "cp437,cp1252=71", where a number takes
// the place of Epson's.
func parseCodePages(list string) (codePages, error) {
	var pages codePages
	for entry := range strings.SplitSeq(strings.ToLower(list), ",") {
		name, number, renumbered := strings.Cut(strings.TrimSpace(entry), "=")
		page, known := epsonCodePages[name]
		if !known {
			return nil, fmt.Errorf("%q is not a code page; use any of: %s", name, strings.Join(slices.Sorted(maps.Keys(epsonCodePages)), ", "))
		}
		if renumbered {
			parsed, err := strconv.ParseUint(number, 10, 8)
			if err != nil {
				return nil, fmt.Errorf("the code page %s cannot have the number %q; use 0 to 255, from the printer's self-test", name, number)
			}
			page.number = byte(parsed)
		}
		pages = append(pages, page)
	}
	return pages, nil
}

// encode never yields a byte that a printer could take for a command.
func (p codePage) encode(r rune) (byte, bool) {
	encoded, ok := p.table.EncodeRune(r)
	return encoded, ok && !unicode.IsControl(r) && r != unicode.ReplacementChar
}

func (pages codePages) find(r rune) (codePage, bool) {
	for _, page := range pages {
		if _, ok := page.encode(r); ok {
			return page, true
		}
	}
	return codePage{}, false
}

// approximate replaces each character that the printer lacks. It runs before
// layout, since a replacement may be longer.
func (pages codePages) approximate(line string) string {
	var near strings.Builder
	for _, r := range line {
		if _, printable := pages.find(r); printable {
			near.WriteRune(r)
		} else {
			near.WriteString(text.ASCII(r))
		}
	}
	return near.String()
}
