package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// List names one of the lists that forms choose from.
type List string

// The lists. Member classes are the policy's.
const (
	ItemTypes List = "item_type"
	Locations List = "location"
	Branches  List = "branch"
)

// Choice is an entry of a list. Records and policy rules use its code, so its name is free to change.
type Choice struct {
	List List   `json:"list"`
	Code string `json:"code"`
	Name string `json:"name,omitempty"`
}

// Tidy puts the choice into its stored form. Its name defaults to its code.
func (c *Choice) Tidy() error {
	const longest = 100
	faults := []*fault.Error{text.Line("code", &c.Code, longest), text.Line("name", &c.Name, longest)}
	if c.List != ItemTypes && c.List != Locations && c.List != Branches {
		faults = append(faults, fault.Invalid("list", "There is no list called %q.", c.List).Then("Use item_type, location or branch."))
	}
	if c.Code == "" {
		faults = append(faults, fault.Invalid("code", "The code is missing.").Then("Give a short one, such as dvd or east."))
	}
	c.Name = cmp.Or(c.Name, c.Code)
	return fault.Join(faults...)
}

// Lists holds every choice, in the order in which they were added.
type Lists []Choice

// Of returns the choices of one list.
func (l Lists) Of(list List) []Choice {
	return slices.DeleteFunc(slices.Clone(l), func(c Choice) bool { return c.List != list })
}

// Codes returns the codes of one list.
func (l Lists) Codes(list List) (codes []string) {
	for _, choice := range l.Of(list) {
		codes = append(codes, choice.Code)
	}
	return codes
}

// Find returns the choice with a code, or else with that name, whatever the capitals.
func (l Lists) Find(list List, codeOrName string) (found Choice, ok bool) {
	for _, choice := range l {
		if choice.List == list && strings.EqualFold(choice.Code, codeOrName) {
			return choice, true
		}
		if choice.List == list && !ok && strings.EqualFold(choice.Name, codeOrName) {
			found, ok = choice, true
		}
	}
	return found, ok
}

// Choose replaces *value with the code that it names. An empty item type or
// branch becomes the first of its list; a location may stay empty.
func (l Lists) Choose(list List, value *string) *fault.Error {
	*value = strings.TrimSpace(*value)
	if *value == "" {
		if i := slices.IndexFunc(l, func(c Choice) bool { return c.List == list }); i >= 0 && list != Locations {
			*value = l[i].Code
		}
		return nil
	}
	if choice, ok := l.Find(list, *value); ok {
		*value = choice.Code
		return nil
	}
	unknown := fault.Invalid(string(list), "The library has no %s called %q.", strings.ReplaceAll(string(list), "_", " "), *value)
	if nearest := text.Nearest(*value, l.Codes(list)); nearest != "" {
		return unknown.Then("Did you mean %q? An administrator can add to the list.", nearest)
	}
	return unknown.Then("An administrator can add it to the list.")
}
