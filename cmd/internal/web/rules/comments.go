package rules

import (
	"maps"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// Rewrite returns an edited document as a policy, with the comments and blank lines of the one that it came from.
// A comment stays with its key. If that key is gone, it moves up to the nearest one that held it, or else to the end.
func Rewrite(from *policy.Policy, doc policy.Document) (*policy.Policy, error) {
	plain, err := doc.Policy()
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimRight(plain.Text(), "\n"), "\n")
	keys, above, beside := keyLines(plain.Text()), make([][]string, len(lines)+1), make([]string, len(lines))
	for _, r := range remarksOf(from.Text()) {
		at, exact := r.place(keys, len(lines))
		if r.trailing && exact && beside[at] == "" {
			beside[at] = r.text
		} else if r.text != "" || exact {
			above[at] = append(above[at], r.text)
		}
	}
	var out strings.Builder
	for i, line := range append(lines, "") {
		indent := line[:len(line)-len(strings.TrimLeft(line, " "))]
		for _, remark := range above[i] {
			out.WriteString(strings.TrimRight(indent+remark, " ") + "\n")
		}
		if i < len(lines) {
			out.WriteString(withComment(line, beside[i]) + "\n")
		}
	}
	return policy.Parse("", []byte(out.String()))
}

func withComment(line, comment string) string {
	const column = 32
	if comment == "" {
		return line
	}
	return line + strings.Repeat(" ", max(3, column-len(line))) + comment
}

// remark is a comment, or a blank line if it has no text.
type remark struct {
	text string
	// key is the path of the key that it stands above or, if trailing, beside. It is empty after the last key.
	key string
	// heading marks one that stands before every key.
	trailing, heading bool
}

// place returns the index of the line to which the remark belongs, and whether that has its own key.
func (r remark) place(keys map[string]int, end int) (at int, exact bool) {
	if r.heading {
		return 0, true
	}
	for key := r.key; key != ""; key = key[:strings.LastIndex(key, pathSeparator)] {
		if line, found := keys[key]; found {
			return line - 1, key == r.key
		}
	}
	return end, false
}

func remarksOf(text string) (remarks []remark) {
	comments, keyOn := map[int]string{}, map[int]string{}
	for _, t := range lexer.Tokenize(text) {
		if t.Type == token.CommentType {
			comments[t.Position.Line] = "#" + strings.TrimRight(t.Value, " \t")
		}
	}
	// Of the keys on one line the outermost is taken, which sorts first.
	keys := keyLines(text)
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(keys))) {
		keyOn[keys[key]] = key
	}
	var last string
	var waiting []remark
	for i, line := range strings.Split(strings.TrimRight(text, "\n"), "\n") {
		if line = strings.TrimSpace(line); line == comments[i+1] {
			waiting = append(waiting, remark{text: line, heading: last == ""})
			continue
		}
		if key, found := keyOn[i+1]; found {
			last = key
		}
		if comment, found := comments[i+1]; found {
			waiting = append(waiting, remark{text: comment, trailing: true})
		}
		for _, r := range waiting {
			r.key = last
			remarks = append(remarks, r)
		}
		waiting = nil
	}
	return append(remarks, waiting...)
}

// pathSeparator is in no key.
const pathSeparator = "\x00"

// keyLines gives the line of each key by its path. A rule is known by its name, since others may be put before it.
func keyLines(text string) map[string]int {
	lines := map[string]int{}
	var walk func(path string, node *yamldoc.Node)
	walk = func(path string, node *yamldoc.Node) {
		if node == nil {
			return
		}
		for _, field := range node.Fields {
			lines[path+pathSeparator+field.Key] = field.Line
			walk(path+pathSeparator+field.Key, field.Value)
		}
		for _, item := range node.Items {
			if i := slices.IndexFunc(item.Fields, func(f yamldoc.Field) bool { return f.Key == "name" }); i >= 0 {
				rule := path + pathSeparator + item.Fields[i].Value.Text
				lines[rule] = item.Fields[0].Line
				walk(rule, item)
			}
		}
	}
	walk("", new(yamldoc.Reader).Parse([]byte(text)))
	return lines
}
