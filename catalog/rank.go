package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// rank orders entries the same way whichever database found them.
func rank(entries []IndexEntry, phrase string, terms []Term) []int64 {
	type scored struct {
		IndexEntry
		score int
	}
	all := make([]scored, len(entries))
	for i, entry := range entries {
		all[i] = scored{entry, entry.score(phrase, terms)}
	}
	slices.SortFunc(all, func(a, b scored) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.SortKey, b.SortKey), cmp.Compare(a.TitleID, b.TitleID))
	})
	ids := make([]int64, len(all))
	for i, entry := range all {
		ids[i] = entry.TitleID
	}
	return ids
}

func (e IndexEntry) score(phrase string, terms []Term) (score int) {
	const exact, opening = 1 << 20, 1 << 16
	title, author := e.field(titleField), e.field(authorField)
	switch bare := withoutArticle(e.SortKey); {
	case phrase == "":
	case e.SortKey == phrase || fitOf(e.field(barcodeField), phrase) == wholeWord:
		score = 2 * exact
	case bare == phrase:
		score = exact
	case opensWith(e.SortKey, phrase) || opensWith(bare, phrase):
		score = opening
	}
	for _, term := range terms {
		switch inTitle, inAuthor := fitOf(title, term.Text), fitOf(author, term.Text); {
		case inTitle == wholeWord || inAuthor == wholeWord:
			score += 4
		case strings.HasPrefix(title, term.Text):
			score += 3
		case inTitle == startOfWord || inAuthor == startOfWord:
			score += 2
		case inTitle == insideWord:
			score++
		}
	}
	return score
}

// fit is how well a term stands in a field.
type fit int

const (
	absent fit = iota
	insideWord
	startOfWord
	wholeWord
)

func fitOf(field, term string) fit {
	best := absent
	for from := 0; best != wholeWord; from++ {
		i := strings.Index(field[from:], term)
		if i < 0 {
			break
		}
		switch from += i; {
		case from > 0 && field[from-1] != ' ':
			best = max(best, insideWord)
		case opensWith(field[from:], term):
			best = wholeWord
		default:
			best = startOfWord
		}
	}
	return best
}

// opensWith reports that the first words of a text are those of a phrase.
func opensWith(text, phrase string) bool {
	rest, ok := strings.CutPrefix(text, phrase)
	return ok && (rest == "" || rest[0] == ' ')
}

func withoutArticle(key string) string {
	for _, article := range []string{"the ", "a ", "an "} {
		if rest, ok := strings.CutPrefix(key, article); ok {
			return rest
		}
	}
	return key
}
