package rules

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
)

type reviewPage struct {
	circulation.Simulation
	Text    string
	Changes []change
	// Added and Removed are the lines of the file that differ, once both are written the same way.
	Added, Removed []string
	// Dropped holds the classes that go, but have members, and Remaining those that they can move to.
	Dropped   []members.ClassSize
	Remaining []web.Option
}

type change struct{ Class, Setting, Before, After string }

// simulatedDays bounds the wait in a large library.
const simulatedDays = 365

// review shows what a draft would change, and what it would have done to the last year's loans.
func review(v *web.Visit, draft *policy.Policy) error {
	page := reviewPage{Text: draft.Text(), Changes: changes(v.Policy, draft)}
	classes, err := v.Library.Classes(v.Context())
	if err != nil {
		return err
	}
	request := circulation.SimulateRequest{Draft: circulation.Draft{Text: page.Text}, From: v.Today().AddDays(-simulatedDays)}
	for _, class := range classes.Items {
		if class.Members > 0 && !slices.Contains(draft.Classes(), class.Class) {
			page.Dropped = append(page.Dropped, class)
			request.Moves = append(request.Moves, circulation.ClassMove{From: class.Class, To: draft.Classes()[0]})
		}
	}
	for _, class := range draft.Classes() {
		page.Remaining = append(page.Remaining, web.Option{Value: class, Label: web.Words(class)})
	}
	if page.Simulation, err = v.Library.Simulate(v.Context(), request); err != nil {
		return err
	}
	if draft, err = draft.WithDefaultZone(v.Policy.Zone().String()); err != nil {
		return err
	}
	before, after := v.Policy.Document().YAML(), draft.Document().YAML()
	page.Added, page.Removed = linesOnlyIn(after, before), linesOnlyIn(before, after)
	return v.Render(pages, "review", page)
}

func changes(current, draft *policy.Policy) (found []change) {
	for _, class := range draft.Classes() {
		if !slices.Contains(current.Classes(), class) {
			continue
		}
		before, after := valuesFor(current, class), valuesFor(draft, class)
		for _, s := range policy.Settings() {
			if before[s.Name] != after[s.Name] {
				found = append(found, change{class, s.Name, before[s.Name], after[s.Name]})
			}
		}
	}
	return found
}

func linesOnlyIn(text, other string) (lines []string) {
	unmatched := map[string]int{}
	for line := range strings.Lines(other) {
		unmatched[line]++
	}
	for line := range strings.Lines(text) {
		if unmatched[line]--; unmatched[line] < 0 {
			lines = append(lines, line)
		}
	}
	return lines
}
