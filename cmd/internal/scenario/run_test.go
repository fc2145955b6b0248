package scenario_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/scenario"
)

func TestTheEngineFollowsTheWrittenRules(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenario files: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			report, err := scenario.RunText(t.Context(), scenario.TextRequest{Text: string(text)})
			if err != nil {
				t.Fatal(err)
			}
			for _, difference := range report.Differences {
				t.Error(difference)
			}
		})
	}
}
