package promises

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

const module = "github.com/carrel-ils/carrel/"

// layers may import only from themselves and those before them.
var layers = []string{"policy", "catalog", "members", "billing", "circulation", "storage", "docs", "cmd", "examples"}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// run runs a program at the top of the checkout.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command(program, args...)
	// Without -trimpath, a recorded baseline would hold this machine's paths.
	command.Dir, command.Stderr = testenv.Root(t), &stderr
	if *record != "" {
		command.Env = append(os.Environ(), "GOFLAGS=-trimpath")
	}
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, args, err, &stderr)
	}
	return string(output)
}

func TestImportsPointOneWay(t *testing.T) {
	layerOf := func(path string) string {
		layer, _, _ := strings.Cut(strings.TrimPrefix(path, module), "/")
		return layer
	}
	for line := range strings.Lines(run(t, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		paths := strings.Fields(line)
		own := layerOf(paths[0])
		if !slices.Contains(layers, own) {
			t.Errorf("%s is outside the layout", paths[0])
		}
		for _, path := range paths[1:] {
			upwards := strings.HasPrefix(path, module) && slices.Index(layers, layerOf(path)) > slices.Index(layers, own)
			impure := own == "policy" && slices.Contains([]string{"os", "net", "net/http", "os/exec"}, path)
			sql := slices.Index(layers, own) < slices.Index(layers, "storage") && (path == "database/sql" || strings.Contains(path, "uptrace/bun"))
			if upwards || impure || sql {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}

func TestAnEmbedderLinksOnlyWhatItUses(t *testing.T) {
	unwanted := regexp.MustCompile(`(?m)^.*(grpc|prometheus|jackc|pgdialect|danielgtaylor|stripe|go-plugin|net/http|html/template|^testing$).*`)
	if linked := unwanted.FindAllString(run(t, "go", "list", "-deps", "./circulation", "./storage/sqlite"), -1); len(linked) > 0 {
		t.Errorf("circulation and storage/sqlite link %q", linked)
	}
}

func TestTheModuleCanBeInstalled(t *testing.T) {
	if regexp.MustCompile(`(?m)^(replace|exclude)`).Match(must(os.ReadFile(filepath.Join(testenv.Root(t), "go.mod")))) {
		t.Error("go install refuses a go.mod with replace or exclude")
	}
}
