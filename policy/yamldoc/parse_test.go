package yamldoc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

func TestValuesStayText(t *testing.T) {
	r := yamldoc.Reader{Code: fault.InvalidFile}
	var got []string
	for _, field := range r.Fields(r.Parse([]byte("007: 0.10\n07: 2027-01-04 10:00\n\nn: &a 1e3\n7: *a\n<<: {n: 1, z: ' x'}\n"))) {
		got = append(got, fmt.Sprintf("%d %s=%s", field.Line, field.Key, r.Text(field.Value)))
	}
	if want := "1 007=0.10, 2 07=2027-01-04 10:00, 4 n=1e3, 5 7=1e3, 6 z= x"; strings.Join(got, ", ") != want || r.Err() != nil {
		t.Errorf("got %q and %v, want %s", got, r.Err(), want)
	}
}

func TestRunawayFilesAreRefused(t *testing.T) {
	var aliases, merges, indented strings.Builder
	aliases.WriteString("a0: &a0 [x, x]\n")
	merges.WriteString("a0: &a0 {x: 1}\n")
	for i := range 80 {
		fmt.Fprintf(&aliases, "a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
		fmt.Fprintf(&merges, "a%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i+1, i)
		fmt.Fprintf(&indented, "%sa:\n", strings.Repeat(" ", i))
	}
	for name, c := range map[string]struct{ source, want string }{
		"brackets":    {strings.Repeat("[", 60_000), "nested"},
		"braces":      {strings.Repeat("{a:\n", 15_000), "nested"},
		"dashes":      {strings.Repeat("- ", 10_000), "nested"},
		"colons":      {strings.Repeat("a: ", 1_000), "nested"},
		"anchors":     {strings.Repeat("&a ", 1_000), "nested"},
		"indentation": {indented.String(), "nested"},
		"aliases":     {aliases.String(), "expands"},
		"merges":      {merges.String(), "expands"},
		"a loop":      {"a: &a [*a]", "no anchor"},
		"bytes":       {strings.Repeat("#", yamldoc.MaxSize+1), "larger"},
		"lines":       {strings.Repeat("a: 1\n", 60_000), "larger"},
		"one line":    {strings.Repeat("a: ", 100_000), "longer"},
	} {
		r := yamldoc.Reader{Code: fault.InvalidFile}
		if node := r.Parse([]byte(c.source)); node != nil || !strings.Contains(fmt.Sprint(r.Err()), c.want) {
			t.Errorf("%s: got %.200v, want %q", name, r.Err(), c.want)
		}
	}
}

func TestLongListsAreNotNesting(t *testing.T) {
	for _, source := range []string{strings.Repeat("-\n", 100), "[" + strings.Repeat("{a: 1, b: 2}, ", 99) + "{}]"} {
		r := yamldoc.Reader{Code: fault.InvalidFile}
		if node := r.Parse([]byte(source)); node == nil || len(node.Items) != 100 {
			t.Errorf("%.20q: %v", source, r.Err())
		}
	}
}
