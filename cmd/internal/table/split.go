package table

import "strings"

// splitter cuts one row into cells. A row that follows RFC 4180 is read by it.
// One that does not is confined to its line, so a stray quote never swallows
// the rows below, and is read in whichever way gives the table's width.
type splitter struct {
	separator byte
	width     int
}

// A quoteRule reads a cell that starts with a quote and is not well formed.
type quoteRule func(s splitter, text string) (cell string, size int, ok bool)

// split returns the cells of the row that text starts with, and its size without the line end.
func (s splitter) split(text string) (cells []string, size int, doubt string) {
	line := text[:lineLength(text)]
	if !strings.Contains(line, `"`) {
		return strings.Split(line, string(s.separator)), len(line), ""
	}
	strict, size, wellFormed := s.cells(text, nil)
	if wellFormed && (s.width == 0 || len(strict) == s.width) {
		if size > len(line) && s.looksLikeRows(text[:size]) {
			doubt = "A quoted cell runs over several lines that look like rows of their own; check for a stray quote."
		}
		return strict, size, doubt
	}
	toLastQuote, _, _ := s.cells(line, splitter.untilQuoteAndSeparator)
	literal, _, _ := s.cells(line, splitter.untilSeparator)
	readings := [][]string{s.allQuoted(line), toLastQuote, literal}
	if s.width == 0 && len(literal) > len(toLastQuote) {
		readings[1] = nil
	}
	for _, reading := range readings {
		if reading != nil && (s.width == 0 || len(reading) == s.width) {
			return reading, len(line), ""
		}
	}
	if wellFormed {
		return strict, size, ""
	}
	return literal, len(line), "The row's quotes do not pair up; check that its cells are in the right columns."
}

func lineLength(text string) int {
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' {
			return i
		}
	}
	return len(text)
}

func (s splitter) cells(text string, stray quoteRule) (cells []string, size int, ok bool) {
	for {
		rest := text[size:]
		cell, length, ok := s.untilSeparator(rest)
		if opened := strings.TrimLeft(rest, " "); strings.HasPrefix(opened, `"`) {
			if cell, length, ok = s.quoted(opened); !ok && stray != nil {
				cell, length, ok = stray(s, opened)
			}
			length += len(rest) - len(opened)
		}
		if !ok {
			return nil, 0, false
		}
		cells = append(cells, cell)
		if size += length; size == len(text) || text[size] == '\n' || text[size] == '\r' {
			return cells, size, true
		}
		size++
	}
}

func (s splitter) endsCell(b byte) bool { return b == s.separator || b == '\n' || b == '\r' }

// closesAt reports whether only spaces lie between position i and the end of a cell, and where that is.
func (s splitter) closesAt(text string, i int) (int, bool) {
	for i < len(text) && text[i] == ' ' {
		i++
	}
	return i, i == len(text) || s.endsCell(text[i])
}

func (s splitter) quoted(text string) (string, int, bool) {
	for i := 1; ; i += 2 {
		next := strings.IndexByte(text[i:], '"')
		if next < 0 {
			return "", 0, false
		}
		if i += next; !strings.HasPrefix(text[i+1:], `"`) {
			end, closed := s.closesAt(text, i+1)
			return strings.ReplaceAll(text[1:i], `""`, `"`), end, closed
		}
	}
}

// untilSeparator takes quotes as ordinary text, as in: "K" is for killer.
func (s splitter) untilSeparator(text string) (string, int, bool) {
	end := 0
	for end < len(text) && !s.endsCell(text[end]) {
		end++
	}
	return text[:end], end, true
}

// untilQuoteAndSeparator reads a quoted cell whose inner quotes were left as
// they are, or were escaped with a backslash.
func (s splitter) untilQuoteAndSeparator(text string) (string, int, bool) {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' || text[i-1] == '\\' {
			continue
		}
		if end, closed := s.closesAt(text, i+1); closed {
			return strings.ReplaceAll(text[1:i], `\"`, `"`), end, true
		}
	}
	return "", 0, false
}

// allQuoted reads a line from a program that puts quotes around every cell and escapes nothing.
func (s splitter) allQuoted(line string) []string {
	between := `"` + string(s.separator) + `"`
	inner, opened := strings.CutPrefix(line, `"`)
	inner, trailing := strings.CutSuffix(inner, string(s.separator))
	inner, closed := strings.CutSuffix(inner, `"`)
	if !opened || !closed || !strings.Contains(inner, between) {
		return nil
	}
	cells := strings.Split(strings.ReplaceAll(inner, `\"`, `"`), between)
	if trailing {
		cells = append(cells, "")
	}
	return cells
}

func (s splitter) looksLikeRows(text string) bool {
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if strings.Count(line, string(s.separator))+1 < s.width {
			return false
		}
	}
	return s.width > 1
}
