package cli

import "testing"

func TestEveryBuildHasAVersion(t *testing.T) {
	for stamp, want := range map[string]string{
		"":        release + "+source",
		"(devel)": release + "+source",
		"v1.2.3":  "v1.2.3",

		"v0.0.0-20270104100000-b9f4e55aaaaa":       release + "+20270104100000-b9f4e55aaaaa",
		"v0.0.0-20270104100000-b9f4e55aaaaa+dirty": release + "+20270104100000-b9f4e55aaaaa.dirty",
		"v1.2.4-0.20270104100000-b9f4e55aaaaa":     "v1.2.4-0.20270104100000-b9f4e55aaaaa",
	} {
		if got := version(stamp); got != want {
			t.Errorf("%q: got %s, want %s", stamp, got, want)
		}
	}
}
