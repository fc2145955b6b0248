package members_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/members"
)

func TestANationalIDIsReadButNeverShown(t *testing.T) {
	var request struct{ ID members.NationalID }
	if err := json.Unmarshal([]byte(`{"ID":"ZZ-987654"}`), &request); err != nil || request.ID != "ZZ-987654" {
		t.Fatalf("it was not read: %v", err)
	}
	var shown bytes.Buffer
	for _, value := range []any{request.ID, &request.ID, request, &request, []members.NationalID{request.ID}} {
		fmt.Fprintf(&shown, "%v %+[1]v %#[1]v %[1]s %[1]q %[1]d\n", value)
		slog.New(slog.NewTextHandler(&shown, nil)).Info("", "value", value)
		slog.New(slog.NewJSONHandler(&shown, nil)).Info("", "value", value)
	}
	if strings.Contains(shown.String(), "ZZ") {
		t.Error(shown.String())
	}
}

func TestNationalIDHash(t *testing.T) {
	key, other := []byte("one key"), []byte("another key")
	hash := members.NationalID("ab-123 45").Hash(key)
	switch {
	case hash != members.NationalID("AB12345").Hash(key):
		t.Error("capitals and punctuation change the hash")
	case hash != members.NationalID("AB१२३४५").Hash(key):
		t.Error("the digits' script changes the hash")
	case json.Unmarshal([]byte(`"[hidden]"`), new(members.NationalID)) == nil:
		t.Error("the placeholder is read as an id")
	case hash == members.NationalID("AB012345").Hash(key):
		t.Error("two ids share a hash")
	case hash == members.NationalID("AB12345").Hash(other) || members.KeyCheck(key) == members.KeyCheck(other):
		t.Error("the key makes no difference")
	case !members.NationalID(" - ").IsZero():
		t.Error("punctuation counts as an id")
	}
}
