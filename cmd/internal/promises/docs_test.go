package promises

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/cmd/internal/cli"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

func pages(t *testing.T) []string {
	return append(must(filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))), filepath.Join(testenv.Root(t), "README.md"))
}

func TestTheDocsCommandsAreAccepted(t *testing.T) {
	command := regexp.MustCompile(`(?m)^(?:\$ |\w+=\$\()?(?:carrel|go run \./cmd/carrel) ([a-z][^#|>)\n]*)`)
	word, seen := regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`), 0
	for _, page := range pages(t) {
		text := strings.ReplaceAll(string(must(os.ReadFile(page))), "\\\n", " ")
		for _, line := range command.FindAllStringSubmatch(text, -1) {
			args := word.FindAllString(line[1], -1)
			for i := range args {
				args[i] = strings.NewReplacer(`"`, "", "'", "").Replace(args[i])
			}
			// Tracing finds unknown commands and flags, without asking for the files that they name.
			if trace, err := kong.Trace(cli.Parser(), args); cmp.Or(err, trace.Error) != nil {
				t.Errorf("%s: carrel %s: %v", filepath.Base(page), line[1], cmp.Or(err, trace.Error))
			}
			seen++
		}
	}
	if seen < 20 {
		t.Errorf("only %d commands were found", seen)
	}
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllSubmatch(must(os.ReadFile(page)), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), string(link[1]))); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}

func TestTheSampleConfigurationNamesRealFlags(t *testing.T) {
	sample := load(filepath.Join(testenv.Root(t), "examples", "deploy"), "carrel.yaml")
	for _, setting := range regexp.MustCompile(`(?m)^#?([a-z][a-z0-9-]*): (.*)`).FindAllStringSubmatch(string(sample), -1) {
		if trace, err := kong.Trace(cli.Parser(), []string{"serve", "--" + setting[1], setting[2]}); cmp.Or(err, trace.Error) != nil {
			t.Error(cmp.Or(err, trace.Error))
		}
	}
}
