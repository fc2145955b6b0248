package sqlstore

import (
	"context"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
)

const (
	mostTrigrams = 12
	// A short term is common, and found soonest by reading in order, if more than one in shortShare of shortSample entries has it.
	shortSample, shortShare = 1000, 25
	mostShortTerms          = 8
	mostCompletions         = 2000
)

// trigramQuery returns SQLite's full-text query for the entries that could match, or "" to read them all.
func (t catalogTx) trigramQuery(ctx context.Context, m catalog.Match) (query string, possible bool, err error) {
	if t.postgres || len(m.Terms) == 0 {
		return "", true, nil
	}
	var needed []string
	for _, term := range m.Terms {
		letters := []rune(term.Text)
		for i := 0; i < len(letters) && len(letters) >= 3; i += 3 {
			start := min(i, len(letters)-3)
			needed = append(needed, string(letters[start:start+3]))
		}
	}
	if len(needed) > 0 {
		return joinTrigrams(needed[:min(len(needed), mostTrigrams)], " AND "), true, nil
	}
	rarest, err := t.rarestShortTerm(ctx, m)
	if err != nil || rarest == "" {
		return "", true, err
	}
	// Wherever a term of one or two characters stands, some trigram begins with it.
	var completions []string
	err = t.raw("SELECT term FROM carrel_trigrams_known WHERE term >= ? AND term < ? LIMIT ?", rarest, pastPrefix(rarest), mostCompletions).Scan(ctx, &completions)
	if len(completions) == mostCompletions {
		return "", true, err
	}
	return joinTrigrams(completions, " OR "), len(completions) > 0, err
}

// rarestShortTerm returns "" if every term is common.
func (t catalogTx) rarestShortTerm(ctx context.Context, m catalog.Match) (rarest string, err error) {
	fewest := shortSample/shortShare + 1
	for _, term := range m.Terms[:min(len(m.Terms), mostShortTerms)] {
		var hits int
		if err := t.raw("SELECT count(*) FROM (SELECT body FROM carrel_search LIMIT ?) WHERE body LIKE ?", shortSample, containing(term.Text)).Scan(ctx, &hits); err != nil {
			return "", err
		}
		if hits < fewest {
			rarest, fewest = term.Text, hits
		}
	}
	return rarest, nil
}

func joinTrigrams(trigrams []string, operator string) string {
	quoted := make([]string, len(trigrams))
	for i, trigram := range trigrams {
		quoted[i] = `"` + strings.ReplaceAll(trigram, `"`, `""`) + `"`
	}
	return strings.Join(quoted, operator)
}
