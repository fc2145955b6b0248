package loose

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/carrel-ils/carrel/policy/text"
)

var entity = regexp.MustCompile(`&(?:amp;)*(?:[a-zA-Z]{2,8}|#\d{2,6}|#[xX][0-9a-fA-F]{2,5});`)

// Text undoes the HTML entities that web catalogues leave in their exports.
// Only whole entities count, so "R&D" and "?a=1&copy=2" stay as they are.
func Text(value string) string {
	if !strings.Contains(value, "&") {
		return value
	}
	return entity.ReplaceAllStringFunc(value, func(match string) string {
		for strings.HasPrefix(match, "&amp;") && match != "&amp;" {
			match = "&" + match[len("&amp;"):]
		}
		if read := html.UnescapeString(match); !strings.HasSuffix(read, ";") {
			return read
		}
		return match
	})
}

// List splits a cell at semicolons, bars and line breaks, or reads the forms
// <a><b> of SLiMS and ['a', 'b'] of programs.
func List(value string) []string {
	var items []string
	switch last := len(value) - 1; {
	case last > 0 && value[0] == '<' && value[last] == '>':
		items = strings.Split(value[1:last], "><")
	case last > 0 && programList.MatchString(value):
		for _, match := range programItem.FindAllString(value, -1) {
			items = append(items, match[1:len(match)-1])
		}
	default:
		items = strings.FieldsFunc(value, func(r rune) bool { return r == ';' || r == '|' || r == '\n' })
	}
	return tidy(items)
}

var (
	programItem = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	programList = regexp.MustCompile(`^\[(?:(?:` + programItem.String() + `),? ?)*\]$`)
)

// CommaList is List for items that hold no commas themselves, such as tags and barcodes.
func CommaList(value string) (items []string) {
	for _, item := range List(value) {
		items = append(items, strings.Split(item, ",")...)
	}
	return tidy(items)
}

func tidy(items []string) []string {
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// Distinct keeps the first of the items that differ only in case, accents or punctuation.
func Distinct(items []string) []string {
	if len(items) < 2 {
		return items
	}
	seen := make(map[string]bool, len(items))
	return slices.DeleteFunc(items, func(item string) bool {
		folded := text.Fold(item)
		repeated := seen[folded]
		seen[folded] = true
		return repeated
	})
}

// Names reads the authors of one file. "García Márquez, Gabriel José" is one
// person where the file puts surnames first, and two where it does not.
type Names struct{ surnameFirst, surnameLast int }

// Observe notes which style a cell shows.
func (n *Names) Observe(value string) {
	before, after, comma := strings.Cut(value, ", ")
	switch {
	case !comma && strings.Contains(value, " "):
		n.surnameLast++
	case comma && (!strings.Contains(before, " ") || !strings.Contains(after, " ")):
		n.surnameFirst++
	}
}

var (
	conjunction = regexp.MustCompile(`,? (?:and|&|und|et) | ?/ ?`)
	// What follows a comma without being another person: a suffix, a degree, initials or years.
	nameSuffix = regexp.MustCompile(`^(?:(?i:jr|sr|ii|iii|iv|ph\.? ?d|m\.?d|esq|inc|ltd|eds?|editors?)\.?|(?:\pL{1,3}\. ?)+\pL{0,3}|[\d?-]+\.?)$`)
)

// Read returns the people or bodies that a cell names, each once.
func (n *Names) Read(value string) (names []string) {
	items := List(value)
	if strings.HasPrefix(value, "<") {
		return Distinct(items)
	}
	for _, item := range items {
		for _, part := range splitIfFullNames(item, conjunction.Split(item, -1)) {
			names = append(names, n.splitAtCommas(part, len(items) > 1)...)
		}
	}
	return Distinct(tidy(names))
}

// splitAtCommas always splits at a comma with no space after it, as programs
// join lists, unless the cell is a list by some other mark.
func (n *Names) splitAtCommas(value string, listed bool) (names []string) {
	var joined []string
	for i, part := range strings.Split(value, ",") {
		if i > 0 && (strings.HasPrefix(part, " ") || nameSuffix.MatchString(part)) {
			joined[len(joined)-1] += "," + part
		} else {
			joined = append(joined, part)
		}
	}
	if len(joined) > 1 || listed || n.surnameFirst > n.surnameLast {
		return joined
	}
	return splitIfFullNames(value, strings.Split(value, ", "))
}

func splitIfFullNames(whole string, parts []string) []string {
	for _, part := range parts {
		words := strings.Fields(part)
		if len(words) < 2 || len(words) > 4 && !strings.Contains(part, ",") {
			return []string{whole}
		}
		last := words[len(words)-1]
		if unicode.IsLower([]rune(last)[0]) || !strings.Contains(part, ",") && nameSuffix.MatchString(last) {
			return []string{whole}
		}
	}
	return parts
}

// PersonName splits a whole name, written "First Middle Last" or "Last, First".
// A particle such as "van" starts the last name.
func PersonName(whole string) (first, middle, last string) {
	words := strings.Fields(whole)
	if before, after, comma := strings.Cut(whole, ","); comma && !nameSuffix.MatchString(strings.TrimSpace(after)) {
		first, middle, _ = strings.Cut(strings.TrimSpace(after), " ")
		return first, middle, strings.TrimSpace(before)
	}
	if len(words) < 2 {
		return whole, "", ""
	}
	start := len(words) - 1
	for start > 1 && (unicode.IsLower([]rune(words[start-1])[0]) || strings.HasSuffix(words[start-1], ",")) {
		start--
	}
	return words[0], strings.Join(words[1:start], " "), strings.Join(words[start:], " ")
}
