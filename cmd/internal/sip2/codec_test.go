package sip2

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

const someDate = "20260115    101500"

func TestSeal(t *testing.T) {
	item := func(name string) string {
		return newReply("18030001", someDate).with("AB", "B1").with("AJ", "Der König").encode(charsets[name])
	}
	for _, test := range []struct{ reply, sequence, wantEnd string }{
		{"96", "3", "96AZFEF6"},
		{"941", "0", "941AY0AZFDFD"},
		{item("utf-8"), "2", "König|AY2AZF31E"},
		{item("cp850"), "2", "K\x94nig|AY2AZF403"},
		{item("latin-1"), "2", "K\xf6nig|AY2AZF3A1"},
	} {
		if got := (trailer{present: true, sequence: test.sequence}).seal(test.reply); !strings.HasSuffix(got, test.wantEnd) {
			t.Errorf("got %q, want it to end in %q", got, test.wantEnd)
		}
	}
	if got := (trailer{}).seal("941"); got != "941" {
		t.Errorf("without a trailer, got %q", got)
	}
}

func TestParse(t *testing.T) {
	sealed := func(body string) string { return trailer{present: true}.seal(body) }
	for message, want := range map[string]string{
		"9300CNkiosk1|COsecret|CPMAIN|AY0AZF4A8": "93 [{CN kiosk1} {CO secret} {CP MAIN}] {true 0}",
		"9900302.00AY1AZfca5":                    "99 [] {true 1}",
		"9900002.00|AY0AZFC2D":                   "99 [] {true 0}",
		"990 802.00":                             "99 [] {false }",
		"97AZFEF5":                               "97 [] {true }",
		sealed("35" + someDate + "AAP1|"):        "35 [{AA P1}] {true }",
		"65AOLIB|AAP1|||":                        "65 [{AO LIB} {AA P1}] {false }",
		"17001" + someDate + "ABB1":              "17 [{AB B1}] {false }",
		"17" + someDate + "AO|ABXAZ1234":         "17 [{AO } {AB XAZ1234}] {false }",
		"17" + someDate + "ABK\x94\x00|":         "17 [{AB Kö\uFFFD}] {false }",
	} {
		parsed, err := parse(message, charsets["cp850"], true)
		if got := fmt.Sprintf("%s %v {%t %s}", parsed.code, parsed.fields, parsed.trailer.present, parsed.trailer.sequence); err != nil || got != want {
			t.Errorf("%q gave %s, %v; want %s", message, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for message, want := range map[string]error{
		"9900302.00AY1AZFCA6":                errChecksum,
		"9900302.00AY1AZ":                    errChecksum,
		"9900302.00AY1AZWXYZ":                errChecksum,
		"9":                                  errUnknownCode,
		"GET / HTTP/1.1":                     errUnknownCode,
		"11YN" + someDate + "AOLIB|AAP1|":    errMalformed,
		"2300120261121    95221AOLIB|AAP1|":  errMalformed,
		"63001" + someDate + "AOLIB|AAP1|AC": errMalformed,
		"6520261121    95221AOLIB|AAP1|":     errMalformed,
		"15?" + someDate + "AAP1|":           errMalformed,
	} {
		if _, err := parse(message, charset{}, true); !errors.Is(err, want) {
			t.Errorf("%q gave %v, want %v", message, err, want)
		}
	}
	if _, err := parse("9900302.00AY1AZFCA6", charset{}, false); err != nil {
		t.Errorf("with checksums ignored: %v", err)
	}
}

func TestValuesStayInTheirField(t *testing.T) {
	for _, test := range []struct{ charset, value, want string }{
		{"utf-8", "a|AFb\r\n\x00", "a/AFb   "},
		{"ascii", "Łódź “Øre” 図", `Lodz "Ore" ?`},
		{"cp850", "Łódź", "L\xa2dz"},
		{"utf-8", strings.Repeat("é", 200), strings.Repeat("é", 127)},
		{"latin-1", strings.Repeat("°", 300), strings.Repeat("\xb0", 255)},
	} {
		if got := newReply().with("AJ", test.value).encode(charsets[test.charset]); got != "AJ"+test.want+"|" {
			t.Errorf("%q in %s gave %q", test.value, test.charset, got)
		}
	}
}

func TestParseDate(t *testing.T) {
	local := time.FixedZone("", -6*60*60)
	for sent, want := range map[string]string{
		someDate: "2026-01-15T16:15:00Z", "20260115   Z101500": "2026-01-15T10:15:00Z", "202601150000101500": "2026-01-15T10:15:00Z",
		"20260115   A101500": "2026-01-15T09:15:00Z", "20260115   R101500": "2026-01-15T15:15:00Z", "20260115   K101500": "2026-01-15T00:15:00Z",
		"20261315    101500": "0001-01-01T00:00:00Z", "000000000000000000": "0001-01-01T00:00:00Z", "": "0001-01-01T00:00:00Z",
	} {
		if got := parseDate(sent, local).UTC().Format(time.RFC3339); got != want {
			t.Errorf("%q gave %s, want %s", sent, got, want)
		}
	}
}

// FuzzParse holds that whatever is parsed is clean text, and that echoing it
// gives one message with the same fields and a true checksum.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"9300CNkiosk1|COsecret|CPMAIN|AY0AZF4A8", "9900002.00|AY0AZFC2D", "97AZFEF5", "65AOLIB|AAP1|",
		"11YN" + someDate + someDate + "AOLIB|AAP1|ABK\x94nig|AC|", "63000" + someDate + "  Y       AAP1|BP1|BQ5",
		"37" + someDate + "0100USDBV1.50|AAP1|AY3AZ0000", "15+" + someDate + "AAP1|AJ図|", "17001" + someDate + "ABB1",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, message string) {
		for name, charset := range charsets {
			parsed, err := parse(message, charset, false)
			if err != nil {
				continue
			}
			parseDate(parsed.fixed["date"], time.UTC)
			echo := newReply(endSession, someDate)
			for _, field := range parsed.fields {
				if !utf8.ValidString(field.value) || strings.ContainsFunc(field.value, unicode.IsControl) {
					t.Fatalf("%s: the value %q is not clean", name, field.value)
				}
				echo.with("AF", field.value)
			}
			sent := trailer{present: true, sequence: "7"}.seal(echo.encode(charset))
			again, err := parse(sent, charset, true)
			if err != nil || len(again.fields) != len(parsed.fields) || strings.ContainsAny(sent, "\r\n\x00") {
				t.Fatalf("%s: the echo %q gave %v, %v", name, sent, again, err)
			}
		}
	})
}
