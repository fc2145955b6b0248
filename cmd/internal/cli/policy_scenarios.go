package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/carrel-ils/carrel/cmd/internal/scenario"
	"github.com/carrel-ils/carrel/cmd/internal/yamlfile"
	"github.com/carrel-ils/carrel/policy"
)

type testPolicyCommand struct {
	Files []string `arg:"" name:"file" help:"Scenario files."`
}

// Run counts a file that cannot be read as one failure, and goes on to the next.
func (c *testPolicyCommand) Run(in *invocation) error {
	passed, failed := 0, 0
	for _, path := range c.Files {
		file, err := readScenarios(path)
		if err != nil {
			fmt.Fprintln(in.stderr, err)
			failed++
			continue
		}
		report, err := file.Run(in.ctx, in.DB)
		if err != nil {
			return err
		}
		for _, difference := range report.Differences {
			fmt.Fprintln(in.stdout, difference)
		}
		passed, failed = passed+report.Passed, failed+report.Failed
	}
	if fmt.Fprintf(in.stdout, "%d passed, %d failed\n", passed, failed); failed > 0 {
		return errReported
	}
	return nil
}

// readScenarios looks for a policy beside the scenario file, and then in the working directory.
func readScenarios(path string) (*scenario.File, error) {
	source, err := yamlfile.Read(path)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(path, source, func(named string) (*policy.Policy, error) {
		beside := filepath.Join(filepath.Dir(path), named)
		if _, err := os.Stat(beside); err == nil {
			named = beside
		}
		_, parsed, err := draftFlags{Policy: named}.draft()
		return parsed, err
	})
}
