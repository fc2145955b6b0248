package importer_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/exporter"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// library imports and exports for a test.
type library struct {
	apptest.Library
	t *testing.T
	// rejected holds the rows that the last import refused.
	rejected bytes.Buffer
}

func open(t *testing.T, preset string) *library {
	return &library{Library: apptest.Open(t, testdb.SQLite(t), preset), t: t}
}

func onBoth(t *testing.T, preset string, test func(*library)) {
	apptest.Each(t, preset, func(t *testing.T, opened apptest.Library) { test(&library{Library: opened, t: t}) })
}

func (l *library) try(file string, options importer.Options) (importer.Report, error) {
	l.rejected.Reset()
	options.Alone = true
	options.Rejects = func(string) (io.Writer, error) { return &l.rejected, nil }
	return importer.Run(l.t.Context(), l.App, strings.NewReader(file), int64(len(file)), options)
}

// load ends the test unless the import's summary is the one wanted.
func (l *library) load(kind importer.Kind, file, want string, change ...func(*importer.Options)) importer.Report {
	l.t.Helper()
	options := importer.Options{Kind: kind}
	for _, apply := range change {
		apply(&options)
	}
	report, err := l.try(file, options)
	if got := report.Summary(kind); err != nil || got != want {
		l.t.Fatalf("got  %s\nwant %s\nerror %v\n%+v", got, want, err, report.Problems)
	}
	return report
}

func mapped(entries ...string) func(*importer.Options) {
	return func(o *importer.Options) { o.Map = entries }
}

func dryRun(o *importer.Options) { o.DryRun = true }

// table returns some columns of an export, a line for each row.
func (l *library) table(kind importer.Kind, columns ...string) (lines []string) {
	l.t.Helper()
	var out bytes.Buffer
	if err := exporter.Write(l.t.Context(), l.App.Library, &out, exporter.Options{Kind: string(kind)}); err != nil {
		l.t.Fatal(err)
	}
	rows, err := csv.NewReader(&out).ReadAll()
	if err != nil {
		l.t.Fatal(err)
	}
	for _, row := range rows[1:] {
		var cells []string
		for _, name := range columns {
			cells = append(cells, row[slices.Index(rows[0], name)])
		}
		lines = append(lines, strings.Join(cells, "/"))
	}
	return lines
}

func (l *library) same(got []string, want ...string) {
	l.t.Helper()
	if diff := gocmp.Diff(want, got); diff != "" {
		l.t.Errorf("(-want +got):\n%s", diff)
	}
}

func (l *library) said(report importer.Report, phrases ...string) {
	l.t.Helper()
	all := strings.Join(report.Notes, "\n")
	for _, problem := range report.Problems {
		all += "\n" + problem.Place() + ": " + problem.Message
	}
	for _, phrase := range phrases {
		if !strings.Contains(all, phrase) {
			l.t.Errorf("the report lacks %q:\n%s", phrase, all)
		}
	}
}

func (l *library) sound() {
	l.t.Helper()
	if result, err := l.App.Library.Verify(l.t.Context()); err != nil || !result.OK {
		l.t.Errorf("verify: %v %v", result.Problems, err)
	}
}

func TestRefusedFilesChangeNothing(t *testing.T) {
	l := open(t, "public")
	for name, test := range map[string]struct {
		options    importer.Options
		file, want string
	}{
		"open date":      {importer.Options{Kind: importer.Members}, "name,expires\nAnn,2027-01-01\nBo,03/04/2027\n", "--date-order"},
		"mixed dates":    {importer.Options{Kind: importer.Members}, "name,expires\nAnn,13/01/2027\nBo,01/13/2027\nCy,03/04/2027\n", "--date-order"},
		"open amount":    {importer.Options{Kind: importer.Catalog}, "title,price\nEmma,1.250\n", "--decimal"},
		"no title":       {importer.Options{Kind: importer.Catalog}, "isbn,author\n0195153448,Morford\n", "--map COLUMN=title"},
		"no header":      {importer.Options{Kind: importer.Catalog}, "Emma,Austen\nUlysses,Joyce\n", "--map 1=title"},
		"no such column": {importer.Options{Kind: importer.Catalog, Map: []string{"Heading=title"}}, "title\nEmma\n", `no column "Heading"`},
		"no such field":  {importer.Options{Kind: importer.Catalog, Map: []string{"Heading=colour"}}, "title\nEmma\n", `"colour" is not a field`},
		"no such class":  {importer.Options{Kind: importer.Members, Map: []string{"class:B=giant"}}, "name\nAnn\n", "adult, child"},
		"a long row":     {importer.Options{Kind: importer.Catalog}, "title\n" + strings.Repeat("Emma\n", 500) + strings.Repeat("x", 2<<20), "longer than 1 MiB"},
		"MARC as people": {importer.Options{Kind: importer.Members}, marcXML(""), "MARC records"},
	} {
		if _, err := l.try(test.file, test.options); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %s", name, err, test.want)
		}
	}
	l.same(append(l.table(importer.Catalog, "title"), l.table(importer.Members, "card")...))
}

func TestOnlyALibrarianImports(t *testing.T) {
	l, file := open(t, "public"), "title\nEmma\n"
	clerk := audit.WithActor(t.Context(), audit.Actor{Name: "clerk", Role: role.Clerk})
	if _, err := importer.Run(clerk, l.App, strings.NewReader(file), int64(len(file)), importer.Options{Kind: importer.Catalog}); !errors.Is(err, fault.Forbidden) {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptedImportIsRunAgain(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		file := "title\n"
		for i := range 600 {
			file += fmt.Sprintf("Volume %d\n", i%300)
		}
		l.load(importer.Catalog, file, "Would add 300 titles and 600 copies. Nothing was changed.", dryRun)
		ctx, stop := context.WithCancel(l.t.Context())
		defer stop()
		first, err := importer.Run(ctx, l.App, strings.NewReader(file), int64(len(file)), importer.Options{Kind: importer.Catalog, Progress: func(float64) {
			if len(l.table(importer.Catalog, "title")) > 0 {
				stop()
			}
		}})
		if !errors.Is(err, context.Canceled) || first.Copies == 0 || first.Copies == 600 {
			l.t.Fatalf("the first run added %d copies, with %v", first.Copies, err)
		}
		second, err := l.try(file, importer.Options{Kind: importer.Catalog})
		if err != nil || first.Titles+second.Titles != 300 || first.Copies+second.Copies != 600 {
			l.t.Fatalf("%+v then %+v, %v", first, second, err)
		}
		l.load(importer.Catalog, file, "Added 0 titles and 0 copies; 600 rows already there.")
		l.sound()
	})
}

func BenchmarkCatalog(b *testing.B) {
	a := apptest.Open(b, testdb.SQLite(b), "public")
	var file bytes.Buffer
	file.WriteString("title,author,publisher,year\n")
	for i := range b.N {
		fmt.Fprintf(&file, "The %x History of %d Things,Author Number%d,Press %d,%d\n", i*2654435761%1000003, i, i%9973, i%97, 1900+i%120)
	}
	b.ResetTimer()
	if report, err := importer.Run(b.Context(), a.App, bytes.NewReader(file.Bytes()), int64(file.Len()), importer.Options{Kind: importer.Catalog}); err != nil || report.Titles != b.N {
		b.Fatal(report.Titles, err)
	}
}
