package main

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/cmd/internal/printertest"
)

func encoded(t *testing.T, settings device.Settings, slip device.Slip) []byte {
	t.Helper()
	model, err := readModel(settings)
	if err != nil {
		t.Fatal(err)
	}
	return model.encode(slip)
}

func TestExactBytes(t *testing.T) {
	got := encoded(t, device.Settings{"columns": "16", "cut": "full", "drawer": "pin5"}, device.Slip{
		Cut: true, OpenDrawer: true,
		Lines: []device.Line{{Text: "Hi", Bold: true, Large: true}, {Text: "é€", Right: "1"}, {Text: "A{", Barcode: true}},
	})
	want := "\x1b@\x1c.\x1bt\x00" +
		"\x1d!\x11\x1bE\x01Hi\n\x1bE\x00\x1d!\x00" +
		"\x82\x1bt\x13\xd5             1\n" +
		"\x1ba\x01\x1dh\x40\x1dw\x03\x1dH\x00\x1dk\x49\x05{BA{{\x1ba\x00       A{\n" +
		"\x1dV\x41\x00\x1bp\x01\x19\xfa"
	if string(got) != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestAccentedText(t *testing.T) {
	for _, test := range []struct{ pages, text, want string }{
		{"", "Chávez Øre Łódź Œuvre Толстой €5", "Chávez Øre Łódź Œuvre Толстой €5"},
		{"", "Nguyễn Tōkyō 図書 ₹5", "Nguyen Tokyo ?? Rs5"},
		{"cp437", "Łódź ŒUVRE “Øre” – é…", `Lódz OEUVRE "Ore" - é...`},
		{"cp437, CP1253", "Όμηρος", "Όμηρος"},
		{"cp1252=16", "a\u200db\uFFFD", "ab?"},
	} {
		paper := printertest.Decode(encoded(t, device.Settings{"code_pages": test.pages}, device.Slip{Lines: []device.Line{{Text: test.text}}}))
		if got := strings.TrimSpace(paper.Text()); got != test.want || paper.Unknown != nil {
			t.Errorf("%q in %q printed as %q %v, want %q", test.text, test.pages, got, paper.Unknown, test.want)
		}
	}
}

func TestBarcodeFallsBackToText(t *testing.T) {
	for _, test := range []struct {
		paper, code string
		bars        []string
	}{
		{"58", "31234001620011", []string{"31234001620011"}},
		{"58", "312340016200115", nil},
		{"80", "312340016200115", []string{"312340016200115"}},
		{"80", "Bé1", nil},
	} {
		paper := printertest.Decode(encoded(t, device.Settings{"paper": test.paper}, device.Slip{Lines: []device.Line{{Text: test.code, Barcode: true}}}))
		if !cmp.Equal(paper.Barcodes, test.bars) || strings.TrimSpace(paper.Text()) != test.code {
			t.Errorf("%q on %s mm gave %+v", test.code, test.paper, paper)
		}
	}
}

func TestNoTextBecomesACommand(t *testing.T) {
	hostile := rapid.Custom(func(t *rapid.T) string {
		return strings.Join(rapid.SliceOf(rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
			"\x1bp\x00\x19\xfa", "\x1dV\x00", "\x10\x14\x01\x00\x01", "\x1b@", "\n", "\x7f", "\u0081", "←", "␛", "{C",
		}))).Draw(t, "parts"), "")
	})
	model, _ := readModel(device.Settings{"paper": "58"})
	rapid.Check(t, func(t *rapid.T) {
		line := device.Line{Text: hostile.Draw(t, "text"), Right: hostile.Draw(t, "right"), Barcode: rapid.Bool().Draw(t, "barcode")}
		paper := printertest.Decode(model.encode(device.Slip{Lines: []device.Line{line}}))
		if paper.Cuts+paper.Drawer > 0 || paper.Unknown != nil {
			t.Fatalf("text became a command: %+v", paper)
		}
		for _, row := range paper.Rows {
			if utf8.RuneCountInString(row.Text) > 32 || row.Bold || row.Large {
				t.Fatalf("bad row %+v", row)
			}
		}
	})
}

func TestWrongSettings(t *testing.T) {
	for want, settings := range map[string]device.Settings{
		"give either address":    {},
		"or file, such as":       {"address": "127.0.0.1", "file": "x"},
		"not a host and port":    {"address": "tcp://127.0.0.1:9100"},
		"use one of: 80, 58":     {"file": "x", "paper": "A4"},
		"from 16 to 96":          {"file": "x", "columns": "0"},
		"is not a code page":     {"file": "x", "code_pages": "utf8"},
		"cannot have the number": {"file": "x", "code_pages": "cp850=256"},
		"baud cannot be":         {"file": "x", "baud": "fast"},
	} {
		if _, err := open(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v, want %q", settings, err, want)
		}
	}
}
