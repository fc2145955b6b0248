package web

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

const keyField = "key"

// Field returns a value of the form or the query, without spaces at its ends.
func (v *Visit) Field(name string) string { return strings.TrimSpace(v.values.Get(name)) }

// Secret returns a posted value exactly as it was typed, and never one from the address.
func (v *Visit) Secret(name string) string { return v.R.PostForm.Get(name) }

// Fields returns every value under one name, as of ticked boxes.
func (v *Visit) Fields(name string) []string { return v.values[name] }

// Checked reports whether a box was ticked.
func (v *Visit) Checked(name string) bool { return v.Field(name) != "" }

// Lines returns the lines of a text area that are not empty.
func (v *Visit) Lines(name string) (lines []string) {
	for line := range strings.Lines(v.Field(name)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// Posted reports whether the visit is a form's, so that a page is being shown again.
func (v *Visit) Posted() bool { return v.posted }

// Fill gives an input its first value, unless the visitor has sent one. A box that was posted unticked stays so.
func (v *Visit) Fill(name string, values ...string) {
	if !v.values.Has(name) && !slices.Contains(v.values[boxesField], name) {
		v.values[name] = values
	}
}

// Set replaces the value of an input, whatever was sent.
func (v *Visit) Set(name string, values ...string) { v.values[name] = values }

// Tick is Fill for a box.
func (v *Visit) Tick(name string, ticked bool) {
	if ticked {
		v.Fill(name, "yes")
	}
}

// Mistake notes a fault in a field, for Mistakes to return.
func (v *Visit) Mistake(mistake *fault.Error) { v.mistakes = append(v.mistakes, mistake) }

// Mistakes returns the faults that reading the form has found, or nil.
func (v *Visit) Mistakes() error { return fault.Join(v.mistakes...) }

// parsed reads a field. An empty one is the zero value, and one that cannot be read is a mistake.
func parsed[Value any](v *Visit, name, what, example string, parse func(string) (Value, error)) (value Value) {
	typed := v.Field(name)
	if typed == "" {
		return value
	}
	read, err := parse(typed)
	if err != nil {
		v.Mistake(fault.Invalid(name, "%.40q is not %s.", typed, what).Then("Use one such as %s.", example))
		return value
	}
	return read
}

// Int reads a whole number. Like the other readers, it gives zero for an empty field and notes a mistake for a wrong one.
func (v *Visit) Int(name string) int { return parsed(v, name, "a whole number", "3", strconv.Atoi) }

// Date reads a day.
func (v *Visit) Date(name string) calendar.Date {
	return parsed(v, name, "a date", "2027-03-31", calendar.ParseDate)
}

// Amount reads money.
func (v *Visit) Amount(name string) money.Amount {
	return parsed(v, name, "an amount", "2.50", money.Parse)
}

// OptionalAmount is Amount where an empty field differs from zero.
func (v *Visit) OptionalAmount(name string) *money.Amount {
	if v.Field(name) == "" {
		return nil
	}
	return new(v.Amount(name))
}

// Period reads a length of time.
func (v *Visit) Period(name string) calendar.Period {
	return parsed(v, name, "a length of time", "7 days", calendar.ParsePeriod)
}

// IDs reads every value under one name as the id of a record.
func (v *Visit) IDs(name string) (ids []int64) {
	for _, typed := range v.Fields(name) {
		id, err := strconv.ParseInt(typed, 10, 64)
		if err != nil || id < 1 {
			v.Mistake(fault.Invalid(name, "%.40q names no record.", typed).Then("Choose from the list."))
			continue
		}
		ids = append(ids, id)
	}
	return ids
}

// Once runs work unless this form has been sent before, and reports whether it ran. It is for work that
// is not a call of the SDK, which honours the key itself. Work that fails can be sent again.
func (v *Visit) Once(work func() error) (ran bool, err error) { return v.once("", work) }

func (v *Visit) once(step string, work func() error) (ran bool, err error) {
	if v.Field(keyField) == "" {
		return true, work()
	}
	db, key := v.Site.App.DB, fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, v.Member.ID, " ", step, " ", v.Field(keyField))))
	claimed, err := db.Exec(v.ctx, "INSERT INTO daemon_form_keys (hash, claimed_at) VALUES (?, ?) ON CONFLICT DO NOTHING", key, v.Library.Now().Unix())
	if err != nil || claimed == 0 {
		return false, err
	}
	// A double click abandons the first request, whose work must still be finished.
	v.ctx = context.WithoutCancel(v.ctx)
	if err = work(); err != nil {
		_, _ = db.Exec(v.ctx, "DELETE FROM daemon_form_keys WHERE hash = ?", key) // The form comes back with a new key anyway.
	}
	return true, err
}

func (s *Site) forgetKeys(ctx context.Context) error {
	_, err := s.App.DB.Exec(ctx, "DELETE FROM daemon_form_keys WHERE claimed_at < ?", s.App.Library.Now().Add(-48*time.Hour).Unix())
	return err
}
