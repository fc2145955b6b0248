package device

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Settings are what the library's configuration gives one driver, by name.
type Settings map[string]string

// Only refuses any setting but those named, so that a misspelling is noticed.
func (s Settings) Only(names ...string) error {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no setting %q; the settings are: %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

// OneOf returns a setting that has a fixed list of values, or fallback when it
// is not given.
func (s Settings) OneOf(name, fallback string, others ...string) (string, error) {
	value := s[name]
	if value == "" || value == fallback {
		return fallback, nil
	}
	if !slices.Contains(others, value) {
		return "", fmt.Errorf("the setting %s cannot be %q; use one of: %s, %s", name, value, fallback, strings.Join(others, ", "))
	}
	return value, nil
}
