package notices

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// Placeholder is a name that a template may hold in braces.
type Placeholder struct{ Name, Means string }

// Placeholders returns those for a kind's subject, body and SMS, and those for its item.
func (k Kind) Placeholders() (whole, item []Placeholder) {
	r, _ := ruleOf(k)
	return r.placeholders()
}

func (r rule) placeholders() (whole, item []Placeholder) {
	whole = []Placeholder{
		{"name", "the member's whole name"}, {"first_name", "their first name, or else the whole"}, {"card", "their card number"},
		{"library", "the library's name"}, {"contact", "its contact details"},
	}
	if r.kind == PasswordReset {
		return append(whole, Placeholder{"link", "where to choose a new password"}), nil
	}
	whole = append(whole, Placeholder{"link", "the address of the member's account"}, Placeholder{"items", "the list, in the message only"},
		Placeholder{"titles", "the first title, and how many more"}, Placeholder{"count", "how many there are"}, Placeholder{"date", "the earliest due or pickup date"})
	item = []Placeholder{{"title", "the title"}, {"author", "its authors"}, {"barcode", "the copy's barcode"}, {"call_number", "its call number"}}
	if r.loanHolds != nil {
		return whole, append(item, Placeholder{"branch", "the lending branch"}, Placeholder{"due", "the due date"}, Placeholder{"fine", "the fine so far, if there is one"})
	}
	return whole, append(item, Placeholder{"branch", "where to collect it"}, Placeholder{"pickup_by", "the last day to collect it"}, Placeholder{"reason", "why it was declined"})
}

var placeholder = regexp.MustCompile(`\{[^{}\n]*\}`)

func checkWording(field, wording string, known []Placeholder) *fault.Error {
	if wording == "" {
		return fault.Invalid(field, "The %s is empty.", field).Then("Write something. To stop a notice, take away its channels.")
	}
	names := make([]string, len(known))
	for i, p := range known {
		names[i] = "{" + p.Name + "}"
	}
	for _, used := range placeholder.FindAllString(wording, -1) {
		if slices.Contains(names, used) {
			continue
		}
		refusal := fault.Invalid(field, "%s cannot be used in the %s.", used, field)
		if nearest := text.Nearest(used, names); nearest != "" {
			return refusal.Then("Did you mean %s?", nearest)
		}
		return refusal.Then("Use %s.", strings.Join(names, ", "))
	}
	if strings.ContainsAny(placeholder.ReplaceAllString(wording, ""), "{}") {
		return fault.Invalid(field, "The %s has a brace without its partner.", field).Then("Write each placeholder as %s.", names[0])
	}
	return nil
}

// values gives each placeholder's text, by its name.
type values map[string]string

var blankLines = regexp.MustCompile(`\n{3,}`)

// fill replaces placeholders in one pass, so braces in a name or a title stay text.
func (v values) fill(wording string) string {
	var filled strings.Builder
	for line := range strings.Lines(wording) {
		used, empty := 0, 0
		line = placeholder.ReplaceAllStringFunc(line, func(braced string) string {
			value := v[strings.Trim(braced, "{}")]
			if used++; value == "" {
				empty++
			}
			return value
		})
		if used == 0 || empty < used {
			filled.WriteString(line)
		}
	}
	return strings.TrimSpace(blankLines.ReplaceAllString(filled.String(), "\n\n"))
}

// Words are a notice as a member would get it.
type Words struct {
	Subject string `json:"subject"`
	Body    string `json:"body"`
	SMS     string `json:"sms,omitempty"`
}

// entry is one loan or hold in a notice.
type entry struct {
	values
	// deadline orders the entries. It is zero where there is none.
	deadline time.Time
}

func (t Template) words(whole values, entries []entry) Words {
	slices.SortStableFunc(entries, func(a, b entry) int { return a.deadline.Compare(b.deadline) })
	items := make([]string, len(entries))
	for i, e := range entries {
		items[i] = e.fill(t.Item)
		whole["date"] = cmp.Or(whole["date"], e.values["due"], e.values["pickup_by"])
	}
	whole["items"], whole["count"] = strings.Join(items, "\n\n"), strconv.Itoa(len(entries))
	if len(entries) > 0 {
		const longestTitle = 60
		whole["titles"] = outbound.Shorten(entries[0].values["title"], longestTitle)
	}
	if len(entries) > 1 {
		whole["titles"] += fmt.Sprintf(" and %d more", len(entries)-1)
	}
	// A message must say something, even if each line of its template had only empty placeholders.
	subject := cmp.Or(outbound.Printable(whole.fill(t.Subject)), t.Kind.Label())
	words := Words{Subject: subject, Body: cmp.Or(whole.fill(t.Body), subject)}
	if t.SMS != "" {
		words.SMS = cmp.Or(whole.fill(t.SMS), subject)
	}
	return words
}
