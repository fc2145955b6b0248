package secrets

import (
	"regexp"
	"testing"
)

func TestSecretsDifferAndFitAnyTransport(t *testing.T) {
	if first, second := New(), New(); first == second || !regexp.MustCompile(`^[A-Z2-7]{26,}$`).MatchString(first) {
		t.Errorf("got %q and %q", first, second)
	}
}

// Hashes are stored, so another form would end every token, session and terminal.
func TestAHashKeepsItsStoredForm(t *testing.T) {
	if got := Hash("abc"); got != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" {
		t.Errorf("got %s", got)
	}
}
