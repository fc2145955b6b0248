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
	title, author := " "+e.field(titleField)+" ", " "+e.field(authorField)+" "
	switch bare := withoutArticle(e.SortKey); {
	case phrase == "":
	case e.SortKey == phrase || strings.Contains(" "+e.field(barcodeField)+" ", " "+phrase+" "):
		score = 2 * exact
	case bare == phrase:
		score = exact
	case strings.HasPrefix(e.SortKey, phrase+" ") || strings.HasPrefix(bare, phrase+" "):
		score = opening
	}
	for _, term := range terms {
		whole, start := " "+term.Text+" ", " "+term.Text
		switch {
		case strings.Contains(title, whole) || strings.Contains(author, whole):
			score += 4
		case strings.HasPrefix(title, start):
			score += 3
		case strings.Contains(title, start) || strings.Contains(author, start):
			score += 2
		case strings.Contains(title, term.Text):
			score++
		}
	}
	return score
}

func withoutArticle(key string) string {
	for _, article := range []string{"the ", "a ", "an "} {
		if rest, ok := strings.CutPrefix(key, article); ok {
			return rest
		}
	}
	return key
}
