package web

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"html/template"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// boxesField lists the boxes that a form had, since a browser sends nothing for an unticked one.
const boxesField = "boxes"

// Option is one choice of a list.
type Option struct{ Value, Label string }

// input is what the templates of controls need.
type input struct {
	ID, Name, Label, Value string
	// Traits are those that the template gave: "required" or "help=Some words".
	Traits  map[string]string
	Options []Option
	Faults  []*fault.Error
}

func (p Page) control(kind, name, label string, options []Option, traits []string) (template.HTML, error) {
	in := input{ID: "f-" + name, Name: name, Label: label, Value: p.values.Get(name), Options: options, Traits: map[string]string{}}
	if p.inputs[name]++; p.inputs[name] > 1 {
		in.ID += fmt.Sprint("-", p.inputs[name])
	}
	for _, trait := range traits {
		key, value, _ := strings.Cut(trait, "=")
		in.Traits[key] = cmp.Or(value, "yes")
	}
	if in.Traits["type"] == "password" || in.Traits["secret"] != "" {
		in.Value = ""
	}
	for _, found := range p.faults {
		if found.Field == name {
			in.Faults = append(in.Faults, found)
		}
	}
	if shown := in.shown(); shown != "" {
		p.chosen = append(p.chosen, T("%s: %s", label, shown))
	}
	return execute(framePages.parts, kind, in)
}

// shown is the control's value as people read it.
func (in input) shown() string {
	for _, option := range in.Options {
		if option.Value == in.Value {
			return option.Label
		}
	}
	if in.Traits["type"] == "date" {
		if day, err := calendar.ParseDate(in.Value); err == nil {
			return Day(day)
		}
	}
	return in.Value
}

// Chosen says what the controls above it are set to. Paper has no filters, so the template "chosen" prints this in their place.
func (p Page) Chosen() string { return strings.Join(p.chosen, " · ") }

// Key is the hidden idempotency key that every posted form carries.
func (p Page) Key() template.HTML {
	return template.HTML(`<input type="hidden" name="` + keyField + `" value="` + rand.Text() + `">`)
}

// Input is a labelled text box with its value and its mistakes. Its traits are required, autofocus, wide, secret (never
// shown again), and type=, help=, autocomplete=, inputmode=, placeholder=, accept=, list=, min=, max= and suggest= (an address).
func (p Page) Input(name, label string, traits ...string) (template.HTML, error) {
	return p.control("input", name, label, nil, traits)
}

// Textarea is Input for several lines. It also has the traits rows= and code.
func (p Page) Textarea(name, label string, traits ...string) (template.HTML, error) {
	return p.control("textarea", name, label, nil, traits)
}

// Select is Input for a choice. The trait none= labels a first, empty one. In a template, options makes the list from values and labels in turn.
func (p Page) Select(name, label string, options []Option, traits ...string) (template.HTML, error) {
	return p.control("select", name, label, options, traits)
}

// Checkbox is Input for a box to tick.
func (p Page) Checkbox(name, label string, traits ...string) (template.HTML, error) {
	return p.control("checkbox", name, label, nil, traits)
}

// Choices returns the library's item types, locations or branches.
func (v *Visit) Choices(list catalog.List) (options []Option, err error) {
	if v.lists == nil {
		v.lists, err = v.Library.Lists(v.ctx)
	}
	for _, choice := range v.lists.Of(list) {
		options = append(options, Option{choice.Code, choice.Name})
	}
	return options, err
}

// Named returns the name of an item type, location or branch.
func (v *Visit) Named(list catalog.List, code string) (string, error) {
	_, err := v.Choices(list)
	choice, _ := v.lists.Find(list, code)
	return cmp.Or(choice.Name, code), err
}

// HasBranches reports whether there is more than one.
func (v *Visit) HasBranches() (bool, error) {
	branches, err := v.Choices(catalog.Branches)
	return len(branches) > 1, err
}

// Classes returns the policy's member classes.
func (p Page) Classes() (options []Option) {
	for _, class := range p.Policy.Classes() {
		options = append(options, Option{class, Words(class)})
	}
	return options
}
