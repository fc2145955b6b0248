package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// Report says what an import did or, in a dry run, would do.
type Report struct {
	// Titles, Copies, Members and Loans count what was added, and Balances the opening balances posted.
	Titles   int `json:"titles"`
	Copies   int `json:"copies"`
	Members  int `json:"members"`
	Loans    int `json:"loans"`
	Rejected int `json:"rejected"`
	Warnings int `json:"warnings"`
	Balances int `json:"balances"`
	// Updated counts members whose records changed, and Unchanged the rows that the library had already.
	Updated   int  `json:"updated"`
	Unchanged int  `json:"unchanged"`
	DryRun    bool `json:"dry_run,omitempty"`

	Format  string   `json:"format"`
	Columns []Column `json:"columns,omitempty"`
	// Notes tell of the file as a whole: what was skipped, left unused or taken for granted.
	Notes      []string         `json:"notes,omitempty"`
	NewChoices []catalog.Choice `json:"new_choices,omitempty"`
	// UnknownCodes are the classes, branches and statuses that Options.Map should translate.
	UnknownCodes []Code `json:"unknown_codes,omitempty"`
	// Problems holds the first hundred rejections and the first hundred warnings.
	Problems []Problem `json:"problems,omitempty"`
	// Sample shows how the first rows were understood, under a row of headings.
	Sample [][]string `json:"-"`
}

// Column is a column of a table, with the field that it fills, or none.
type Column struct {
	Name  string `json:"name"`
	Field string `json:"field,omitempty"`
	// Example is a value from near the top. It is empty for a national id.
	Example string `json:"-"`
}

// Code is a file's word for a class, branch, item type or location.
type Code struct {
	Field string `json:"field"`
	Code  string `json:"code"`
}

// Problem is a rejection or a warning. One about the whole file has neither Line nor Record.
type Problem struct {
	Line     int    `json:"line,omitempty"`
	Record   int    `json:"record,omitempty"`
	Rejected bool   `json:"rejected,omitempty"`
	Message  string `json:"message"`
}

// Place returns where the problem is, such as "line 7", or "".
func (p Problem) Place() string {
	switch {
	case p.Record > 0 && p.Line > 0:
		return fmt.Sprintf("record %d, line %d", p.Record, p.Line)
	case p.Record > 0:
		return fmt.Sprint("record ", p.Record)
	case p.Line > 0:
		return fmt.Sprint("line ", p.Line)
	}
	return ""
}

// Summary says in one sentence what was done.
func (r Report) Summary(kind Kind) string {
	parts := map[Kind][]string{
		Catalog: {text.Count(r.Titles, "title", "titles") + " and " + text.Count(r.Copies, "copy", "copies")},
		Members: {text.Count(r.Members, "member", "members")},
		Loans:   {text.Count(r.Loans, "loan", "loans")},
	}[kind]
	for _, part := range []struct {
		n         int
		one, many string
	}{
		{r.Updated, "member updated", "members updated"}, {r.Balances, "opening balance", "opening balances"},
		{r.Unchanged, "row already there", "rows already there"}, {r.Rejected, "row rejected", "rows rejected"}, {r.Warnings, "warning", "warnings"},
	} {
		if part.n > 0 {
			parts = append(parts, text.Count(part.n, part.one, part.many))
		}
	}
	if r.DryRun {
		return "Would add " + strings.Join(parts, "; ") + ". Nothing was changed."
	}
	return "Added " + strings.Join(parts, "; ") + "."
}

const (
	mostProblems = 100
	sampleRows   = 8
)

func (r *run) tell(p Problem) {
	count := &r.report.Warnings
	if p.Rejected {
		count = &r.report.Rejected
	}
	if *count++; *count <= mostProblems {
		r.report.Problems = append(r.report.Problems, p)
	}
	if r.Problem != nil {
		r.Problem(p)
	}
}

// note says something of the whole file, once.
func (r *run) note(note string) {
	if !slices.Contains(r.report.Notes, note) {
		r.report.Notes = append(r.report.Notes, note)
	}
}

// hint returns a sentence that names a flag, after a space, unless the import comes from a page.
func (r *run) hint(format string, args ...any) string {
	if r.WithoutFlags {
		return ""
	}
	return " " + fmt.Sprintf(format, args...)
}

func (r *run) unknownCode(field, code string) {
	if unknown := (Code{field, code}); len(r.report.UnknownCodes) < mostProblems && !slices.Contains(r.report.UnknownCodes, unknown) {
		r.report.UnknownCodes = append(r.report.UnknownCodes, unknown)
	}
}

func (r *run) sampling() bool { return len(r.report.Sample) <= sampleRows }

// spoken returns faults as sentences.
func spoken(faults ...*fault.Error) string {
	var sentences []string
	for _, f := range faults {
		sentences = append(sentences, strings.TrimSpace(f.Message+" "+f.Next))
	}
	return strings.Join(sentences, " ")
}
