package device

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Slip is a short document for any receipt printer, whatever its width.
// A driver leaves out what its hardware cannot do.
type Slip struct {
	Lines []Line `json:"lines"`
	// Cut asks for the paper to be cut after the last line.
	Cut bool `json:"cut,omitempty"`
	// OpenDrawer asks for the cash drawer wired to the printer to be opened.
	OpenDrawer bool `json:"open_drawer,omitempty"`
}

// Line is one paragraph of a slip. The zero value is a blank line.
type Line struct {
	Text string `json:"text,omitempty"`
	// Right is a second column, such as an amount, set against the right edge.
	Right    string `json:"right,omitempty"`
	Centered bool   `json:"centered,omitempty"`
	Bold     bool   `json:"bold,omitempty"`
	// Large asks for letters of twice the width and height.
	Large bool `json:"large,omitempty"`
	// Rule draws a line across the paper, in place of any text.
	Rule bool `json:"rule,omitempty"`
	// Barcode asks for Text as a barcode, with its characters beneath.
	Barcode bool `json:"barcode,omitempty"`
}

// Text lays the slip out as plain text, width characters to a row.
func (s Slip) Text(width int) string {
	var page strings.Builder
	for _, line := range s.Lines {
		for _, row := range line.Rows(width) {
			page.WriteString(row + "\n")
		}
	}
	return page.String()
}

// Rows lays the line out in rows of at most width characters, breaking between
// words where it can. Spaces do the centring and the columns, and no row holds
// a control character.
func (l Line) Rows(width int) []string {
	width = max(width, 1)
	if l.Rule {
		return []string{strings.Repeat("-", width)}
	}
	rows := wrap(l.Text, width)
	if right := printable(l.Right); right != "" {
		return withRightColumn(rows, right, width)
	}
	if l.Centered || l.Barcode {
		for i, row := range rows {
			rows[i] = strings.Repeat(" ", (width-length(row))/2) + row
		}
	}
	return rows
}

func withRightColumn(rows []string, right string, width int) []string {
	last := len(rows) - 1
	if gap := width - length(rows[last]) - length(right); gap > 0 {
		rows[last] += strings.Repeat(" ", gap) + right
		return rows
	}
	for _, row := range wrap(right, width) {
		rows = append(rows, strings.Repeat(" ", width-length(row))+row)
	}
	return rows
}

func wrap(text string, width int) []string {
	var rows []string
	rest := []rune(printable(text))
	for len(rest) > width {
		end := width
		for end > 0 && rest[end] != ' ' {
			end--
		}
		next := end + 1
		if end == 0 {
			end, next = width, width
		}
		rows, rest = append(rows, string(rest[:end])), rest[next:]
	}
	return append(rows, string(rest))
}

func length(text string) int { return utf8.RuneCountInString(text) }

// printable returns text in NFC, with one space for each run of spaces and
// control characters, and none at either end.
func printable(text string) string {
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	})
	return norm.NFC.String(strings.Join(words, " "))
}
