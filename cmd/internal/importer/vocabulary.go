package importer

import (
	"embed"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/carrel-ils/carrel/policy/text"
)

//go:embed vocabulary
var vocabularyFiles embed.FS

// meaning is what a name stands for. A lower rank is a likelier name for the field.
type meaning struct {
	field string
	rank  int
}

// weakRank is added to the rank of a name that counts only when no column has a plainer one.
const weakRank = 1 << 20

// vocabulary gives the meaning of names in the form that bare returns.
type vocabulary struct {
	fields   []string
	meanings map[string]meaning
}

var (
	vocabularies = sync.OnceValue(func() map[Kind]*vocabulary {
		all := map[Kind]*vocabulary{Catalog: readVocabulary("catalog"), Members: readVocabulary("members"), Loans: readVocabulary("loans")}
		all[Loans].borrow(all[Catalog], "barcode")
		all[Loans].borrow(all[Members], "card")
		return all
	})
	words = sync.OnceValue(func() *vocabulary { return readVocabulary("words") })
)

// Fields returns the fields that a column of that kind of file can fill.
func Fields(kind Kind) []string {
	fields := slices.Clone(vocabularies()[kind].fields)
	if kind == Members {
		fields = append(fields, attributeField)
	}
	return fields
}

func readVocabulary(name string) *vocabulary {
	source, _ := vocabularyFiles.ReadFile("vocabulary/" + name + ".txt") // It is embedded.
	v := &vocabulary{meanings: map[string]meaning{}}
	for line := range strings.Lines(string(source)) {
		field, names, _ := strings.Cut(strings.TrimSpace(line), ": ")
		if field == "" || field[0] == '#' {
			continue
		}
		if !slices.Contains(v.fields, field) {
			v.fields = append(v.fields, field)
		}
		for name := range strings.SplitSeq(names+", "+field, ", ") {
			rank := len(v.meanings)
			if strings.HasSuffix(name, "?") {
				rank += weakRank
			}
			v.add(bare(name), meaning{field, rank})
		}
	}
	return v
}

func (v *vocabulary) add(name string, m meaning) {
	if _, known := v.meanings[name]; !known {
		v.meanings[name] = m
	}
}

func (v *vocabulary) borrow(from *vocabulary, field string) {
	for name, m := range from.meanings {
		if m.field == field && m.rank < weakRank {
			v.add(name, meaning{field, m.rank + weakRank/2})
		}
	}
}

func bare(name string) string { return strings.ReplaceAll(text.Fold(name), " ", "") }

// word returns which of the words in words.txt a cell is, or "".
func word(cell string) string { return words().meanings[bare(cell)].field }

var (
	bracketed   = regexp.MustCompile(`\(.*\)|\[.*\]`)
	tableName   = regexp.MustCompile(`^[a-z_]+\.([a-z_]{3})`)
	serialEnded = regexp.MustCompile(`\d$`)
)

// lookUp also knows "Price (USD)", "items.barcode", "Titel / Title" and "Author 2".
func (v *vocabulary) lookUp(name string) (meaning, bool) {
	const longestName = 100
	if len(name) > longestName {
		return meaning{}, false
	}
	if m, known := v.meanings[bare(name)]; known {
		return m, true
	}
	plain := tableName.ReplaceAllString(bracketed.ReplaceAllString(name, ""), "$1")
	for part := range strings.SplitSeq(plain, "/") {
		if m, known := v.meanings[bare(part)]; known {
			return m, true
		}
	}
	m := v.meanings[serialEnded.ReplaceAllString(bare(plain), "")]
	return m, slices.Contains(gatheredFields, m.field)
}
