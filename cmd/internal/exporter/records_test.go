package exporter_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/exporter"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func readRecords(file string) (records []marc.Record) {
	for reader := marc.NewReader(strings.NewReader(file)); ; {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records
		}
		records = append(records, get(record, err))
	}
}

// lines has one for each field other than 952, and one for each subfield of that.
func lines(record marc.Record) (all []string) {
	for _, f := range record.Fields {
		line := f.Tag + " " + f.Value
		for _, s := range f.Subfields {
			if line += "$" + string(s.Code) + s.Value; f.Tag == "952" {
				all, line = append(all, line), "952 "
			}
		}
		if f.Tag != "952" {
			all = append(all, line)
		}
	}
	return all
}

func yazReads(t *testing.T, format, file string, records int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "export")
	get(0, os.WriteFile(path, []byte(file), 0o600))
	yaz := testenv.Program(t, "yaz-marcdump")
	if complaints, err := exec.Command(yaz, "-n", "-i", format, path).CombinedOutput(); err != nil || len(complaints) > 0 {
		t.Errorf("yaz-marcdump: %v %.500s", err, complaints)
	}
	if read := bytes.Count(get(exec.Command(yaz, "-i", format, "-o", "marcxml", path).Output()), []byte("<leader>")); read != records {
		t.Errorf("yaz-marcdump read %d records, want %d", read, records)
	}
}

func TestTypedTitlesComeBackFromMARC(t *testing.T) {
	from := apptest.Open(t, testdb.SQLite(t), "public")
	fill(t, from)
	for _, format := range []string{"marc", "marcxml"} {
		file, to := export(t, from, exporter.Options{Kind: "catalog", Format: format}), apptest.Open(t, testdb.SQLite(t), "public")
		load(t, to, "catalog", file)
		same(t, export(t, to, exporter.Options{Kind: "catalog"}), strings.ReplaceAll(export(t, from, exporter.Options{Kind: "catalog"}), "on_loan", "available"))
		same(t, export(t, to, exporter.Options{Kind: "catalog", Format: format}), file)
		if again := load(t, from, "catalog", file); again.Titles+again.Copies > 0 {
			t.Errorf("into its own library: %s", again.Summary(importer.Catalog))
		}
		t.Run(format, func(t *testing.T) { yazReads(t, format, file, 16) })
	}
}

func TestRealRecordsLoseNoField(t *testing.T) {
	for _, name := range []string{"koha-export-952.mrc", "lul_fre_500.mrc", "FSL.mrc", "badisbns.xml", "loc-20.mrc", "koha-large-record-952.xml"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, l := string(get(os.ReadFile(testenv.Shared(t, "data", "marc", name)))), apptest.Open(t, testdb.SQLite(t), "public")
			load(t, l, "catalog", file)
			asXML := export(t, l, exporter.Options{Kind: "catalog", Format: "marcxml"})
			before, after := readRecords(file), readRecords(asXML)
			for i, record := range before {
				kept := lines(after[i])
				for _, line := range lines(record) {
					// The old system's due date is dropped.
					if !slices.Contains(kept, line) && !strings.HasPrefix(line, "952 $q") {
						t.Errorf("record %d lost %.200q", i+1, line)
					}
				}
			}
			yazReads(t, "marcxml", asXML, len(before))
			yazReads(t, "marc", export(t, l, exporter.Options{Kind: "catalog", Format: "marc"}), len(before))
		})
	}
}

func TestEditsReachTheOriginalRecord(t *testing.T) {
	field := func(tag string, subfields ...string) marc.Field {
		f := marc.Field{Tag: tag, Indicators: [2]byte{' ', ' '}}
		for _, s := range subfields {
			f.Subfields = append(f.Subfields, marc.Subfield{Code: s[0], Value: s[1:]})
		}
		return f
	}
	var file strings.Builder
	get(0, marc.NewWriter(&file).Write(marc.Record{Fields: []marc.Field{
		field("100", "aAusten, Jane,", "d1775-1817."), field("245", "aEma :", "ba novel /", "cby a lady."), field("260", "aLondon :", "bMurray,", "c1815."),
		field("590", "aKept."), field("700", "aNobody."), field("949", "i1", "wLC"), field("949", "i2"),
	}}))
	l := apptest.Open(t, testdb.SQLite(t), "public")
	load(t, l, "catalog", file.String())
	get(l.Library.UpdateTitle(t.Context(), circulation.UpdateTitleRequest{TitleID: 1, TitleDetails: catalog.TitleDetails{
		Name: "Emma", Authors: []string{"Austen, Jane", "Editor, An"}, Publisher: "Murray", Year: 1816,
	}}))
	get(l.Library.DeleteCopies(t.Context(), circulation.DeleteCopiesRequest{Barcodes: []string{"2"}}))
	same(t, strings.Join(lines(readRecords(export(t, l, exporter.Options{Kind: "catalog", Format: "marc"}))[0]), "\n"), `100 $aAusten, Jane,$d1775-1817.
245 $aEmma$cby a lady.
260 $aLondon :$bMurray,$c1816
590 $aKept.
700 $aEditor, An
949 $i1$wLC
952 $amain
952 $bmain
952 $d2027-01-04
952 $p1
952 $ybook`)
}

func TestATitleWithTooManyCopiesForOneRecordIsSplit(t *testing.T) {
	from, to := apptest.Open(t, testdb.SQLite(t), "public"), apptest.Open(t, testdb.SQLite(t), "public")
	load(t, from, "catalog", "title,quantity\n"+strings.Repeat("Textbook,1000\n", 3))
	file := export(t, from, exporter.Options{Kind: "catalog", Format: "marc", Warn: func(warning string) { t.Error(warning) }})
	if report := load(t, to, "catalog", file); len(readRecords(file)) < 2 || report.Titles != 1 || report.Copies != 3000 {
		t.Errorf("%d records: %s", len(readRecords(file)), report.Summary(importer.Catalog))
	}
}
