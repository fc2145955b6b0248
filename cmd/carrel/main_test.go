package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"carrel": main})
}

// TestScripts runs each testdata/*.txtar on both databases, with CARREL_DB set to an empty one.
// A script begins with "shared" if it reads $SHARED, and "[!sqlite] skip" if one database is enough.
func TestScripts(t *testing.T) {
	for name, location := range map[string]func(testing.TB) string{"sqlite": testdb.SQLite, "postgres": testdb.Postgres} {
		t.Run(name, func(t *testing.T) {
			location(t) // This skips the whole group if the database is not to be had.
			root := testenv.Root(t)
			testscript.Run(t, testscript.Params{
				Dir: "testdata",
				Setup: func(env *testscript.Env) error {
					env.Setenv("CARREL_DB", location(t))
					env.Setenv("CARREL_DATA_DIR", env.WorkDir)
					env.Setenv("OTHER_DB", location(t))
					env.Setenv("ROOT", root)
					env.Setenv("SHARED", filepath.Join(root, "..", "shared"))
					env.Setenv("TZ", "UTC")
					env.Values[testingKey{}] = env.T()
					return nil
				},
				Condition: func(condition string) (bool, error) { return condition == name, nil },
				Cmds:      map[string]func(*testscript.TestScript, bool, []string){"shared": needShared, "status": wantStatus, "each-yaml": withEachYAML},
			})
		})
	}
}

func needShared(script *testscript.TestScript, _ bool, _ []string) {
	if _, err := os.Stat(script.Getenv("SHARED")); err != nil {
		if os.Getenv("CI") == "true" {
			script.Fatalf("the acceptance data is absent")
		}
		script.Value(testingKey{}).(testscript.T).Skip("the acceptance data is absent")
	}
}

type testingKey struct{}

// withEachYAML is "each-yaml DIR PROGRAM ARGS...", which adds the folder's YAML files to the arguments.
func withEachYAML(script *testscript.TestScript, _ bool, args []string) {
	files, err := filepath.Glob(filepath.Join(args[0], "*.yaml"))
	script.Check(err)
	script.Check(script.Exec(args[1], append(args[2:], files...)...))
}

// wantStatus is "status N PROGRAM ARGS...".
func wantStatus(script *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](script.Exec(args[1], args[2:]...)); ok {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		script.Fatalf("exit status %d, want %s", status, args[0])
	}
}
