package policy_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/policy"
)

func referencePage() string {
	return strings.ReplaceAll(string(must(os.ReadFile("../docs/policy.md"))), "\r\n", "\n")
}

func TestTheReferenceListsEverySetting(t *testing.T) {
	page := referencePage()
	for _, s := range policy.Settings() {
		row := regexp.MustCompile("(?m)^\\| `" + s.Name + "` \\| `" + s.Default + "` \\|.*").FindString(page)
		if row == "" {
			t.Errorf("docs/policy.md has no row for %s with the default %s", s.Name, s.Default)
			continue
		}
		for _, option := range s.Options {
			if option != "true" && option != "false" && !strings.Contains(row, "`"+option+"`") {
				t.Errorf("the row for %s lacks the option %s", s.Name, option)
			}
		}
	}
}

func TestTheReferencesExamplesAreSound(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(referencePage(), -1)
	if len(examples) == 0 {
		t.Fatal("docs/policy.md has no examples")
	}
	for _, example := range examples {
		equal(t, example[1], parse(example[1]).Warnings(policy.Known{}), nil)
	}
}
