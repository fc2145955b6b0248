package circulation_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
)

func TestEventTypesListsEveryOne(t *testing.T) {
	for _, file := range must(filepath.Glob("*.go")) {
		for _, declared := range regexp.MustCompile(`EventType += "(.+)"`).FindAllSubmatch(must(os.ReadFile(file)), -1) {
			if !strings.HasSuffix(file, "_test.go") && !slices.Contains(circulation.EventTypes(), circulation.EventType(declared[1])) {
				t.Errorf("%s of %s is missing", declared[1], file)
			}
		}
	}
}
