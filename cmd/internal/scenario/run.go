package scenario

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

// Report is what running some scenarios showed.
type Report struct {
	Passed      int          `json:"passed"`
	Failed      int          `json:"failed"`
	Differences []Difference `json:"differences"`
}

// Difference is one way in which a scenario did not go as its file says.
type Difference struct {
	File     string `json:"file"`
	Line     int    `json:"line"`
	Scenario string `json:"scenario"`
	// Subject is the expectation's name.
	Subject  string `json:"subject"`
	Expected string `json:"expected"`
	Actual   string `json:"actual"`
}

func (d Difference) String() string {
	return fmt.Sprintf("%s:%d: %s: %s: expected %s, actual %s", d.File, d.Line, d.Scenario, d.Subject, d.Expected, d.Actual)
}

// Run runs each scenario on a temporary SQLite file or, given a postgres:// URL, in a temporary schema there.
func (f *File) Run(ctx context.Context, location string) (Report, error) {
	report := Report{Differences: []Difference{}}
	for _, s := range f.scenarios {
		var found []Difference
		err := withTemporaryStore(ctx, location, func(store circulation.Store) (err error) {
			found, err = s.run(ctx, store)
			return err
		})
		if err != nil {
			return report, err
		}
		for _, d := range found {
			d.File, d.Scenario = f.name, s.name
			report.Differences = append(report.Differences, d)
		}
		if len(found) == 0 {
			report.Passed++
		} else {
			report.Failed++
		}
	}
	return report, nil
}

// TextRequest is a scenario file's text. Its policies are presets, or are written in place.
type TextRequest struct {
	Text string `json:"text"`
}

// RunText runs scenarios that came over the network, and so may name no file.
func RunText(ctx context.Context, request TextRequest) (Report, error) {
	file, err := Parse("scenarios", []byte(request.Text), func(path string) (*policy.Policy, error) {
		return nil, fault.New(fault.InvalidFile, "A policy cannot be read from %s here.", path).Then("Name a preset, or write the policy in place.")
	})
	if err != nil {
		return Report{}, err
	}
	return file.Run(ctx, "")
}

func withTemporaryStore(ctx context.Context, location string, work func(circulation.Store) error) (err error) {
	var remove func() error
	open := postgres.Open
	if postgres.IsURL(location) {
		location, remove, err = postgres.TemporarySchema(ctx, location)
	} else {
		var dir string
		dir, err = os.MkdirTemp("", "carrel-scenario-")
		open, location, remove = sqlite.Open, filepath.Join(dir, "scenario.db"), func() error { return os.RemoveAll(dir) }
	}
	if err != nil {
		return err
	}
	store, err := open(ctx, location)
	if err == nil {
		err = cmp.Or(work(store), store.Close())
	}
	return cmp.Or(err, remove())
}

func (s *scenario) run(ctx context.Context, store circulation.Store) (found []Difference, err error) {
	// The caller's own actor and idempotency key mean nothing in this library.
	ctx = circulation.WithKey(audit.WithActor(ctx, audit.Actor{Name: "scenario", Role: role.Admin}), "")
	w, err := newWorld(ctx, store, s)
	if err != nil {
		return nil, err
	}
	if line, err := w.populate(s); err != nil {
		return []Difference{{Line: line, Subject: refused, Expected: none, Actual: spoken(err)}}, breakdown(err)
	}
	for _, step := range s.steps {
		differences, err := w.take(&step)
		if found = append(found, differences...); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (w *world) take(s *step) (found []Difference, err error) {
	w.now = cmp.Or(s.at.in(w.zone), w.now)
	_, err = w.library.CatchUp(w.ctx)
	if w.refusal = none; err == nil {
		err = s.action.do(w, s)
	}
	if err := breakdown(err); err != nil {
		return nil, err
	}
	if err != nil {
		w.refusal = string(fault.From(err).Code)
		if !slices.ContainsFunc(s.expected, func(e expectation) bool { return e.name == refused }) {
			found = append(found, Difference{Line: s.line, Subject: refused, Expected: none, Actual: spoken(err)})
		}
	}
	for _, e := range s.expected {
		actual, err := e.actual(w, s)
		if err := breakdown(err); err != nil {
			return nil, err
		}
		if err != nil {
			actual = "nothing (" + fault.From(err).Message + ")"
		}
		if canonical, _ := e.canonical(actual); err != nil || canonical != e.wanted {
			found = append(found, Difference{Line: e.line, Subject: e.name, Expected: e.written, Actual: actual})
		}
	}
	return found, nil
}

// breakdown returns err if it is a failure of the run itself, and not the library's answer.
func breakdown(err error) error {
	if err != nil && fault.From(err).Code.IsFailure() {
		return err
	}
	return nil
}

func spoken(err error) string {
	known := fault.From(err)
	return fmt.Sprintf("%s (%s)", known.Code, known.Message)
}
