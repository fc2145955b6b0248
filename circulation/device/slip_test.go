package device_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/carrel-ils/carrel/circulation/device"
)

func ExampleSlip_Text() {
	fmt.Print(device.Slip{Lines: []device.Line{
		{Text: "Receipt", Centered: true},
		{Rule: true},
		{Text: "Overdue: The Left Hand of Darkness", Right: "1.50"},
	}}.Text(24))
	// Output:
	//         Receipt
	// ------------------------
	// Overdue: The Left Hand
	// of Darkness         1.50
}

func TestRows(t *testing.T) {
	for _, test := range []struct {
		line device.Line
		want []string
	}{
		{device.Line{}, []string{""}},
		{device.Line{Text: "12345678 abc"}, []string{"12345678", "abc"}},
		{device.Line{Text: "123456789"}, []string{"12345678", "9"}},
		{device.Line{Text: "Fine", Right: "1.50"}, []string{"Fine", "    1.50"}},
		{device.Line{Text: "e\u0301\x1b\n\u009bx", Right: "1"}, []string{"é x    1"}},
	} {
		if got := test.line.Rows(8); !slices.Equal(got, test.want) {
			t.Errorf("%+v gave %q, want %q", test.line, got, test.want)
		}
	}
}

func TestRowsFitAndLoseNothing(t *testing.T) {
	words := rapid.StringOf(rapid.SampledFrom([]rune("abé図 \n\x1b")))
	ink := func(text string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) {
				return r
			}
			return -1
		}, text)
	}
	rapid.Check(t, func(t *rapid.T) {
		line := device.Line{Text: words.Draw(t, "text"), Right: words.Draw(t, "right"), Centered: rapid.Bool().Draw(t, "centered")}
		width := rapid.IntRange(1, 48).Draw(t, "width")
		rows := line.Rows(width)
		for _, row := range rows {
			if utf8.RuneCountInString(row) > width || strings.ContainsFunc(row, unicode.IsControl) {
				t.Fatalf("bad row %q", row)
			}
		}
		if got, want := ink(strings.Join(rows, "")), ink(line.Text+line.Right); got != want {
			t.Fatalf("printed %q, want %q", got, want)
		}
	})
}
