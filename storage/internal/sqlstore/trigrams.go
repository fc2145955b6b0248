package sqlstore

import (
	"context"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
)

const (
	mostTrigrams = 12
	// A short term is common, and not worth looking up, if more than one in shortShare of shortSample entries has it.
	shortSample, shortShare = 1000, 25
	mostShortTerms          = 8
	mostCompletions         = 2000
)

// gramQuery returns the full-text query for the entries that could match, or "" to read them all.
// Terms are folded, so they hold nothing that either query language reads.
func (t catalogTx) gramQuery(ctx context.Context, terms []catalog.Term) (query string, possible bool, err error) {
	trigrams, short := gramsOf(terms)
	rarest, err := t.rarestShortTerm(ctx, short)
	if err != nil {
		return "", false, err
	}
	// Wherever a term of one or two characters stands, some trigram begins with it.
	if t.postgres {
		needed := wrapped(trigrams, "'@", "'")
		if rarest != "" {
			needed = append(needed, "'@"+rarest+"':*")
		}
		return strings.Join(needed, " & "), true, nil
	}
	needed := wrapped(trigrams, `"`, `"`)
	if rarest != "" {
		var completions []string
		err := t.raw("SELECT term FROM carrel_trigrams_known WHERE term >= ? AND term < ? LIMIT ?", rarest, pastPrefix(rarest), mostCompletions).Scan(ctx, &completions)
		if err != nil || len(completions) == 0 {
			return "", false, err
		}
		if len(completions) < mostCompletions {
			needed = append(needed, "("+strings.Join(wrapped(completions, `"`, `"`), " OR ")+")")
		}
	}
	return strings.Join(needed, " AND "), true, nil
}

// gramsOf returns trigrams that every match has, and the words that are too short to have one.
func gramsOf(terms []catalog.Term) (trigrams, short []string) {
	const step = 2
	for _, term := range terms {
		for word := range strings.FieldsSeq(term.Text) {
			letters := []rune(word)
			if len(letters) < 3 {
				short = append(short, word)
				continue
			}
			for i := 0; i < len(letters)-3+step; i += step {
				start := min(i, len(letters)-3)
				if trigram := string(letters[start : start+3]); !slices.Contains(trigrams, trigram) {
					trigrams = append(trigrams, trigram)
				}
			}
		}
	}
	return trigrams[:min(len(trigrams), mostTrigrams)], short[:min(len(short), mostShortTerms)]
}

// rarestShortTerm returns "" if every one is common.
func (t catalogTx) rarestShortTerm(ctx context.Context, short []string) (rarest string, err error) {
	fewest := shortSample/shortShare + 1
	for _, word := range short {
		var hits int
		if err := t.raw("SELECT count(*) FROM (SELECT body FROM carrel_search LIMIT ?) AS sample WHERE body LIKE ?", shortSample, containing(word)).Scan(ctx, &hits); err != nil {
			return "", err
		}
		if hits < fewest {
			rarest, fewest = word, hits
		}
	}
	return rarest, nil
}

func wrapped(grams []string, before, after string) []string {
	all := make([]string, len(grams))
	for i, gram := range grams {
		all[i] = before + gram + after
	}
	return all
}
