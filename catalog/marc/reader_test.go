package marc

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/carrel-ils/carrel/policy/fault"
)

func titled(title string) Record {
	return Record{Fields: []Field{
		{Tag: "001", Value: "7"},
		{Tag: "245", Indicators: [2]byte{'1', '0'}, Subfields: []Subfield{{'a', title}}},
	}}
}

// binaryWith puts raw bytes where the title goes, and so leaves the lengths wrong.
func binaryWith(claimed byte, title string) string {
	encoded, _ := titled("?").MarshalBinary()
	encoded[leaderEncoding] = claimed
	return strings.Replace(string(encoded), "?", title, 1)
}

func xmlWith(title string) string {
	return `<record><datafield tag="245" ind1="1" ind2="0"><subfield code="a">` + title + "</subfield></datafield></record>\n"
}

// outcomes gives each record's title, marked "?" when it was warned about, or "damaged".
func outcomes(t *testing.T, file string) []string {
	t.Helper()
	var all []string
	reader := NewReader(strings.NewReader(file))
	for {
		record, err := reader.Read()
		_, damaged := errors.AsType[*DamagedError](err)
		switch {
		case damaged:
			all = append(all, "damaged")
		case errors.Is(err, io.EOF):
			return all
		case err != nil:
			t.Fatal(err)
		default:
			all = append(all, record.Get("245", 'a')+strings.Repeat("?", len(reader.Source().Warnings)))
		}
	}
}

func TestReadsFilesAsTheyCome(t *testing.T) {
	good := binaryWith('a', "Emma")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-8"?>` + xmlWith("Čapek"))
	for name, c := range map[string]struct{ file, want string }{
		"UTF-8 called MARC-8":    {binaryWith(' ', "Люди"), "Люди"},
		"MARC-8 called UTF-8":    {binaryWith('a', "F\xE2elice"), "Félice"},
		"MARC-8 escapes":         {binaryWith(' ', "\x1B(NmIR\x1B(B H\x1Bb2\x1BsO &#x263A;"), "Мир H₂O ☺"},
		"Windows-1252":           {binaryWith(' ', "Caf\xE9 cr\xE8me"), "Café crème?"},
		"a stray byte in UTF-8":  {binaryWith('a', "Café crème br\xFBlée"), "Café crème brûlée?"},
		"line ends between":      {"\uFEFF" + good + "\r\n" + good + "\n\x1A", "Emma|Emma"},
		"rubbish between":        {good + "rubbish\x1D" + good, "Emma|damaged|Emma"},
		"cut short":              {good + good[:len(good)-4], "Emma|damaged"},
		"no last terminator":     {good[:len(good)-1], "Emma"},
		"XML in UTF-16":          {utf16, "Čapek"},
		"XML in Latin-1":         {`<?xml version="1.0" encoding="ISO-8859-1"?>` + xmlWith("Caf\xE9"), "Café"},
		"XML with a stray byte":  {xmlWith("Caf\xE9") + xmlWith("Emma"), "Café?|Emma"},
		"XML with a bare &":      {xmlWith("Q & A\x1B"), "Q & A"},
		"XML with a bare <":      {xmlWith("1 < 2") + xmlWith("Emma"), "damaged|Emma"},
		"XML with markup inside": {xmlWith("A <i>B</i> C") + xmlWith("Emma"), "damaged|Emma"},
		"XML cut short":          {xmlWith("Emma") + xmlWith("Emma")[:70], "Emma|damaged"},
		"OAI-PMH":                {"<OAI-PMH><record><header/><metadata>" + xmlWith("Emma") + "</metadata></record></OAI-PMH>", "Emma"},
		"declared entities":      {`<!DOCTYPE x [<!ENTITY e SYSTEM "other.xml">]>` + xmlWith("&e;"), "&e;"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := strings.Join(outcomes(t, c.file), "|"); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if !Detect([]byte(c.file)) {
				t.Error("not detected as MARC")
			}
		})
	}
}

func TestTablesAreNotDetected(t *testing.T) {
	for _, file := range []string{"", "title,author\n", "00123,1234567890123456789012345678901234567890\n", "<html><table>"} {
		if Detect([]byte(file)) {
			t.Errorf("%q was taken for MARC", file)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessRecordIsRefused(t *testing.T) {
	for _, opening := range []string{"00000", "<record><subfield>", "<record a='", "<!--"} {
		_, err := NewReader(io.MultiReader(strings.NewReader(opening), endless('x'))).Read()
		if !errors.Is(err, fault.InvalidFile) {
			t.Errorf("after %q: %v", opening, err)
		}
	}
}

func TestLongRecordIsStoredButNotWrittenAsBinary(t *testing.T) {
	long := titled(strings.Repeat("long ", 30_000))
	var out bytes.Buffer
	if err := NewWriter(&out).Write(long); !errors.Is(err, ErrTooLong) || out.Len() > 0 {
		t.Errorf("wrote %d bytes, with error %v", out.Len(), err)
	}
	stored, _ := long.MarshalBinary()
	var back Record
	if err := back.UnmarshalBinary(stored); err != nil || !cmp.Equal(long.Fields, back.Fields) {
		t.Errorf("the record changed, with error %v", err)
	}
}

// FuzzReader holds that whatever is read can be written in either syntax, and
// from then on never changes.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{binaryWith('a', "Emma"), binaryWith(' ', "\xE2e\x1B$1!0!\x1B(B"), xmlWith("A &amp; B"), "<record><leader>x</leader><controlfield tag='001'>1</controlfield></record>"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		reader := NewReader(bytes.NewReader(file))
		for {
			record, err := reader.Read()
			if _, damaged := errors.AsType[*DamagedError](err); damaged {
				continue
			} else if err != nil {
				return
			}
			stored, _ := record.MarshalBinary()
			if err := record.UnmarshalBinary(stored); err != nil {
				t.Fatalf("%q: %v", stored, err)
			}
			stored, _ = record.MarshalBinary()
			var asXML bytes.Buffer
			_ = NewXMLWriter(&asXML).Write(record)
			back, err := NewReader(&asXML).Read()
			if again, _ := back.MarshalBinary(); len(record.Fields) > 0 && !bytes.Equal(stored, again) {
				t.Fatalf("%q became %q (%v)", stored, again, err)
			}
		}
	})
}
