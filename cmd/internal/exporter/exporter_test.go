package exporter_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/exporter"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func get[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func export(t *testing.T, l apptest.Library, options exporter.Options) string {
	t.Helper()
	var out strings.Builder
	if err := exporter.Write(t.Context(), l.Library, &out, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func load(t *testing.T, l apptest.Library, kind, file string) importer.Report {
	t.Helper()
	report, err := importer.Run(t.Context(), l.App, strings.NewReader(file), int64(len(file)), importer.Options{Kind: importer.Kind(kind), Alone: true})
	if err != nil || report.Rejected > 0 {
		t.Fatal(err, report.Problems)
	}
	return report
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if diff := gocmp.Diff(strings.Split(want, "\n"), strings.Split(got, "\n")); diff != "" {
		t.Errorf("(-want +got):\n%.3000s", diff)
	}
}

// fill gives a library what a careless export or import would change.
func fill(t *testing.T, l apptest.Library) {
	ctx, awkward := t.Context(), []string{"=1+1", "@SUM(A1)", "-", "NULL", "Smith and Jones", "a | b", "a;b,c", `"quoted"`, "&amp;", "'=x", "<b>", "Ends in a stop.", "#REF!", "Total"}
	get(l.Library.PutChoice(ctx, catalog.Choice{List: catalog.Locations, Code: "Attic"}))
	for i, text := range awkward {
		get(l.Library.AddTitle(ctx, circulation.AddTitleRequest{
			TitleDetails: catalog.TitleDetails{
				Name: text, OtherNames: awkward[:2], Authors: []string{text, "Doe,Jane"}, Subjects: awkward, ISBNs: []string{"9780195153446", "0002005018"}, OtherNumbers: []string{"1234-5678"},
				Publisher: text, Year: 1 + i, Pages: 7, Edition: text, Series: text, Language: "fre", CallNumber: "001.10", CoverURL: "https://example.org/?a=1&copy=2", Notes: text + "\n" + text + "!",
			},
			Copies: []catalog.CopyDetails{{}, {
				Barcode: fmt.Sprintf("00%d,x", i), ItemType: "dvd", Location: "Attic", Rack: text, CallNumber: text, Price: new(money.MustParse("1250")),
				LoanPeriod: get(calendar.ParsePeriod("2 hours")), Acquired: calendar.NewDate(2001, 2, 3), Note: "Torn\n=" + text,
			}},
		}))
		get(l.Library.AddMember(ctx, circulation.AddMemberRequest{NationalID: members.NationalID(fmt.Sprint(i)), Details: members.Details{
			FirstName: text, LastName: "van " + text, Class: "child", Department: text, Branch: "main", Phone: "+1 555", Address: text + "\n" + text,
			MaxLoans: new(i), Attributes: map[string]string{text: text},
		}}))
	}
	for range 2 {
		get(l.Library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Twins without copies"}}))
	}
	get(l.Library.AddMember(ctx, circulation.AddMemberRequest{Card: "007", Role: role.Clerk, Details: members.Details{LastName: "Desk"}}))
	get(l.Library.UpdateMember(ctx, circulation.UpdateMemberRequest{Card: "007", Details: members.Details{LastName: "For life"}}))
	get(l.Library.Suspend(ctx, circulation.SuspendRequest{Card: "000004", Reason: "=noise"}))
	get(l.Library.Charge(ctx, circulation.ChargeRequest{Card: "000003", Amount: money.MustParse("3.10"), Note: "=HYPERLINK(1)"}))
	for barcode, status := range map[string]catalog.Status{"002,x": catalog.Missing, "003,x": catalog.Reference, "004,x": catalog.Withdrawn} {
		get(l.Library.Mark(ctx, circulation.MarkRequest{Barcodes: []string{barcode}, Status: status}))
	}
	get(l.Library.CheckOut(ctx, circulation.CheckOutRequest{Card: "000005", Barcode: "B0000001"}))
	get(l.Library.CheckOut(ctx, circulation.CheckOutRequest{Card: "000005", Barcode: "001,x"}))
}

func TestAnExportImportsBackToTheSameData(t *testing.T) {
	kinds := []string{"catalog", "members", "loans"}
	apptest.Each(t, "public", func(t *testing.T, from apptest.Library) {
		fill(t, from)
		to := apptest.Open(t, testdb.SQLite(t), "public")
		for _, kind := range kinds {
			file := export(t, from, exporter.Options{Kind: kind, ForSpreadsheet: true})
			load(t, to, kind, file)
			if r := load(t, from, kind, file); r.Titles+r.Copies+r.Members+r.Loans+r.Updated+r.Warnings > 0 {
				t.Errorf("into its own library: %s %v", r.Summary(importer.Kind(kind)), r.Problems)
			}
		}
		for _, kind := range kinds {
			same(t, export(t, to, exporter.Options{Kind: kind}), export(t, from, exporter.Options{Kind: kind}))
		}
	})
}

func TestAHashKeepsItsMeaningOnlyUnderItsKey(t *testing.T) {
	from := apptest.Open(t, testdb.SQLite(t), "public")
	fill(t, from)
	file := export(t, from, exporter.Options{Kind: "members"})
	if report := load(t, apptest.Open(t, testdb.SQLite(t), "public"), "members", file); report.Warnings != 1 || !strings.Contains(report.Problems[0].Message, "another library's key") {
		t.Errorf("without the key: %v", report.Problems)
	}
	to := apptest.Open(t, testdb.SQLite(t), "public")
	get(0, os.WriteFile(filepath.Join(to.DataDir, app.KeyFile), get(os.ReadFile(filepath.Join(from.DataDir, app.KeyFile))), 0o600))
	load(t, to, "members", file)
	_, err := to.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: members.Details{LastName: "Again"}, NationalID: "3"})
	if !errors.Is(err, fault.NationalIDTaken) {
		t.Errorf("with the key, a second card: %v", err)
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	l := apptest.Open(t, testdb.SQLite(t), "public")
	fill(t, l)
	for _, kind := range []string{"catalog", "members", "loans", "ledger"} {
		rows := get(csv.NewReader(strings.NewReader(export(t, l, exporter.Options{Kind: kind}))).ReadAll())
		if len(rows) < 2 {
			t.Errorf("%s has no rows", kind)
		}
		for _, cell := range slices.Concat(rows...) {
			if strings.IndexAny(cell, "=+-@") == 0 {
				t.Errorf("%s has the cell %q", kind, cell)
			}
		}
	}
}

func TestTheLedgerGoesByDate(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, l apptest.Library) {
		load(t, l, "members", "card,name,balance\n1,Ann Lee,5\n")
		for range 2 {
			l.Clock.Add(24 * time.Hour)
			get(l.Library.Pay(t.Context(), circulation.PayRequest{Card: "1", Amount: money.MustParse("1.50")}))
		}
		day := calendar.NewDate(2027, time.January, 5)
		lines := strings.Split(export(t, l, exporter.Options{Kind: "ledger", From: day, To: day}), "\n")
		if len(lines) != 3 || !strings.HasPrefix(lines[1], "2,2027-01-05,10:00:00,payment,,-1.50,USD,cash,,1,,1,Ann Lee,") {
			t.Error(lines)
		}
	})
}
