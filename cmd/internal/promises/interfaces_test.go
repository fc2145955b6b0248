package promises

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/cli"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

var record = flag.String("record", "", "write a new folder of testdata, such as v2")

// releases returns the folder of each, after recording a new one's part if that was asked for.
func releases(t *testing.T, write func(folder string)) []string {
	testdata := must(filepath.Abs("testdata"))
	if *record != "" {
		must(0, os.MkdirAll(filepath.Join(testdata, *record), 0o755))
		write(filepath.Join(testdata, *record))
	}
	folders := must(filepath.Glob(filepath.Join(testdata, "v*")))
	if len(folders) == 0 {
		t.Fatal("no release is recorded")
	}
	return folders
}

func save(folder, name string, content []byte) {
	if strings.HasSuffix(name, ".gz") {
		var packed bytes.Buffer
		writer := must(gzip.NewWriterLevel(&packed, gzip.BestCompression))
		must(writer.Write(content))
		content = must(&packed, writer.Close()).Bytes()
	}
	must(0, os.WriteFile(filepath.Join(folder, name), content, 0o644))
}

func load(folder, name string) []byte {
	content := must(os.ReadFile(filepath.Join(folder, name)))
	if strings.HasSuffix(name, ".gz") {
		return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(content)))))
	}
	return content
}

// unpack returns the path of a temporary copy.
func unpack(t *testing.T, folder, name string) string {
	dir := t.TempDir()
	save(dir, "copy", load(folder, name))
	return filepath.Join(dir, "copy")
}

func TestTheGoAPIKeepsItsPromises(t *testing.T) {
	apidiff := testenv.Program(t, "apidiff")
	// A backend embeds UnimplementedTx, so a Tx may gain methods.
	allowed := regexp.MustCompile(`\bTx\.\w+: added$`)
	for _, layer := range layers[:slices.Index(layers, "storage")+1] {
		baseline := "go-" + layer + ".gz"
		for _, folder := range releases(t, func(folder string) {
			written := t.TempDir()
			run(t, apidiff, "-m", "-w", filepath.Join(written, "api"), module+layer)
			save(folder, baseline, load(written, "api"))
		}) {
			for line := range strings.Lines(run(t, apidiff, "-m", "-incompatible", unpack(t, folder, baseline), module+layer)) {
				if line = strings.TrimSpace(line); strings.HasPrefix(line, "-") && !allowed.MatchString(line) {
					t.Errorf("against %s: %s", filepath.Base(folder), line)
				}
			}
		}
	}
}

// keepsLines fails for each line of a release's file that is no longer true, and for each new demand on what that release had.
func keepsLines(t *testing.T, name string, now []string) {
	now = slices.Compact(slices.Sorted(slices.Values(now)))
	for _, folder := range releases(t, func(folder string) { save(folder, name, []byte(strings.Join(now, "\n")+"\n")) }) {
		then := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(load(folder, name)), "\r", "")), "\n")
		for _, broken := range breaks(then, now) {
			t.Errorf("against %s: %s", filepath.Base(folder), broken)
		}
	}
}

const demand = " requires "

func breaks(then, now []string) (broken []string) {
	for _, line := range then {
		if !strings.Contains(line, demand) && !slices.Contains(now, line) {
			broken = append(broken, "gone or changed: "+line)
		}
	}
	for _, line := range now {
		if subject, _, demands := strings.Cut(line, demand); demands && slices.Contains(then, subject) && !slices.Contains(then, line) {
			broken = append(broken, "new: "+line)
		}
	}
	return broken
}

func TestOnlyRemovalsAndNewDemandsAreBreaks(t *testing.T) {
	then := []string{"a", "a --x", "a --y", "a requires --y"}
	now := []string{"a", "a --y", "a --z", "a requires --z", "b", "b requires --x"}
	if got := breaks(then, now); !slices.Equal(got, []string{"gone or changed: a --x", "new: a requires --z"}) {
		t.Errorf("got %q", got)
	}
}

func TestTheCommandKeepsItsPromises(t *testing.T) {
	var lines []string
	var describe func(*kong.Node)
	describe = func(command *kong.Node) {
		name := command.FullPath()
		lines = append(lines, name)
		for _, f := range command.Flags {
			for _, spelling := range append([]string{f.Name}, f.Aliases...) {
				lines = append(lines, fmt.Sprintf("%s --%s %s default %q %s", name, spelling, f.Target.Kind(), f.Default, f.Envs))
			}
			for _, choice := range strings.FieldsFunc(f.Enum, func(r rune) bool { return r == ',' }) {
				lines = append(lines, fmt.Sprintf("%s --%s=%s", name, f.Name, choice))
			}
			if f.Required {
				lines = append(lines, name+demand+"--"+f.Name)
			}
		}
		for i, argument := range command.Positional {
			if lines = append(lines, fmt.Sprintf("%s argument %d %s", name, i+1, argument.Target.Kind())); argument.Required {
				lines = append(lines, fmt.Sprint(name, demand, "argument ", i+1))
			}
		}
		for _, child := range command.Children {
			describe(child)
		}
	}
	describe(cli.Parser().Model.Node)
	keepsLines(t, "command.txt", lines)
}

// The OpenAPI document is compared as a line for each route, parameter and field.
func TestTheHTTPAPIKeepsItsPromises(t *testing.T) {
	daemon := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"))
	_, text := daemon.Call(t, "", "GET /openapi.json", "")
	var document struct {
		Paths      map[string]map[string]operation
		Components struct{ Schemas map[string]*schema }
	}
	must(0, json.Unmarshal([]byte(text), &document))
	var lines []string
	for name, s := range document.Components.Schemas {
		lines = append(lines, s.fields(name)...)
	}
	for path, methods := range document.Paths {
		for method, op := range methods {
			lines = append(lines, op.describe(strings.ToUpper(method)+" "+path)...)
		}
	}
	for _, route := range daemon.Daemon.API.Routes() {
		for _, caller := range []role.Role{role.Public, role.Member, role.Clerk, role.Librarian} {
			if !caller.Includes(route.Role) {
				lines = append(lines, fmt.Sprint(route.Method, " ", api.Prefix, route.Path, demand, "more than ", caller))
			}
		}
	}
	keepsLines(t, "http-api.txt", lines)
}

type (
	schema struct {
		Ref        string `json:"$ref"`
		Type       json.RawMessage
		Items      *schema
		Properties map[string]*schema
		Required   []string
	}
	body struct {
		Content map[string]struct{ Schema *schema }
	}
	operation struct {
		RequestBody body
		Responses   map[string]body
		Parameters  []struct {
			Name, In string
			Required bool
			Schema   *schema
		}
	}
)

func (s *schema) String() string {
	if s.Items != nil {
		return "list of " + s.Items.String()
	}
	return path.Base(cmp.Or(s.Ref, strings.Join(strings.FieldsFunc(string(s.Type), func(r rune) bool { return !unicode.IsLetter(r) }), " or "), "anything"))
}

func (s *schema) fields(owner string) (lines []string) {
	for name, field := range s.Properties {
		lines = append(lines, fmt.Sprint(owner, " .", name, " ", field))
	}
	for _, name := range s.Required {
		lines = append(lines, owner+demand+"."+name)
	}
	return lines
}

func (op operation) describe(route string) []string {
	lines := []string{route}
	for _, p := range op.Parameters {
		if lines = append(lines, fmt.Sprint(route, " ", p.In, " ", p.Name, " ", p.Schema)); p.Required {
			lines = append(lines, route+demand+p.Name)
		}
	}
	for _, content := range op.RequestBody.Content {
		lines = append(lines, content.Schema.fields(route)...)
	}
	for status, response := range op.Responses {
		lines = append(lines, route+" answers "+status)
		for _, content := range response.Content {
			lines = append(lines, fmt.Sprint(route, " answers ", status, " ", content.Schema))
		}
	}
	return lines
}
