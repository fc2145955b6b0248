package text_test

import (
	"testing"

	"github.com/carrel-ils/carrel/policy/text"
)

func TestFold(t *testing.T) {
	for typed, want := range map[string]string{
		"Chávez":             "chavez",
		"Cha\u0301vez":       "chavez",
		"  O’Brien,  Flann":  "obrien flann",
		"Straße Łódź Ørsted": "strasse lodz orsted",
		"İSTANBUL ıslak":     "istanbul islak",
		"ΟΔΌΣ οδός":          "οδοσ οδοσ",
		"ﬁn ＡＢＣ":             "fin abc",
		"co\u00adop":         "coop",
		"किताब":              "किताब",
		"한국 がき":              "한국 がき",
		"كِتَاب":             "كتاب",
		"100%_*":             "100",
	} {
		if got := text.Fold(typed); got != want || text.Fold(got) != got {
			t.Errorf("%q gave %q, want %q", typed, got, want)
		}
	}
}

func TestLineAndParagraphs(t *testing.T) {
	line, paragraphs := "\u200e e\u0301\t\x1b b\r\nc\u200b ", "\n a  b\r\n\r\nc \n"
	if bad := text.Line("name", &line, 5); bad != nil || line != "é b c" {
		t.Errorf("got %q and %v", line, bad)
	}
	if bad := text.Paragraphs("note", &paragraphs, 6); bad != nil || paragraphs != "a b\n\nc" {
		t.Errorf("got %q and %v", paragraphs, bad)
	}
	for _, typed := range []string{"a\x00", "\xff", "abcdef"} {
		if bad := text.Line("name", &typed, 5); bad == nil || bad.Field != "name" {
			t.Errorf("%q gave %v", typed, bad)
		}
	}
}
