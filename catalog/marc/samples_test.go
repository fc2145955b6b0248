package marc

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/unicode/norm"
)

func sample(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "..", "..", "shared", "data", name))
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("the acceptance data is absent")
	} else if err != nil {
		t.Fatal(err)
	}
	return data
}

func fieldsOf(t *testing.T, file []byte) (records [][]Field) {
	t.Helper()
	reader := NewReader(bytes.NewReader(file))
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records
		} else if err != nil {
			t.Fatalf("record %d: %v", reader.Source().Number, err)
		}
		records = append(records, record.Fields)
	}
}

// Unicode has two accepted spellings of a mark that spans two letters.
var halfMarks = strings.NewReplacer("\uFE20", "\u0361", "\uFE21", "", "\uFE22", "\u0360", "\uFE23", "")

var sameText = cmp.Comparer(func(a, b string) bool {
	return norm.NFC.String(halfMarks.Replace(a)) == norm.NFC.String(halfMarks.Replace(b))
})

func TestAgreesWithOtherConverters(t *testing.T) {
	for from, to := range map[string]string{
		"marc/lul_fre_500.mrc":     "marc/lul_fre_500.expected-utf8.mrc",
		"marc/koha-export-952.mrc": "marc/koha-export-952.derived.xml",
		"marc8/brkrtest.mrc":       "marc8/brkrtest_UTF8.mrc",
	} {
		if diff := cmp.Diff(fieldsOf(t, sample(t, to)), fieldsOf(t, sample(t, from)), sameText); diff != "" {
			t.Errorf("%s: %s", from, diff)
		}
	}
}

func TestMARC8Lines(t *testing.T) {
	want := strings.Split(string(sample(t, "marc8/lines-utf8.txt")), "\n")
	for i, line := range bytes.Split(sample(t, "marc8/lines-marc8.txt"), []byte("\n")) {
		if got, _ := asMARC8(line); !cmp.Equal(got, want[i], sameText) {
			t.Errorf("line %d: %q gave %+q, want %+q", i+1, line, got, want[i])
		}
	}
}

func TestRealRecordsSurviveBothWriters(t *testing.T) {
	for name, count := range map[string]int{
		"koha-export-952.mrc": 179, "lul_fre_500.mrc": 500, "FSL.mrc": 52, "badisbns.xml": 10, "loc-20.mrc": 20, "prefixed-namespace.xml": 2,
	} {
		records := fieldsOf(t, sample(t, "marc/"+name))
		if len(records) != count {
			t.Errorf("%s has %d records, want %d", name, len(records), count)
		}
		var asBinary, asXML bytes.Buffer
		xmlWriter := NewXMLWriter(&asXML)
		for _, fields := range records {
			if err := errors.Join(NewWriter(&asBinary).Write(Record{Fields: fields}), xmlWriter.Write(Record{Fields: fields})); err != nil {
				t.Fatal(err)
			}
		}
		_ = xmlWriter.Close()
		for _, written := range [][]byte{asBinary.Bytes(), asXML.Bytes()} {
			if diff := cmp.Diff(records, fieldsOf(t, written)); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
		}
	}
}
