package catalog_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

var sampleLists = catalog.Lists{
	{List: catalog.Locations, Code: "stacks", Name: "Stacks"},
	{List: catalog.ItemTypes, Code: "book", Name: "Video"},
	{List: catalog.ItemTypes, Code: "video", Name: "Film"},
	{List: catalog.Branches, Code: "main", Name: "Main library"},
}

func checkWrongFields(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil {
		t.Fatalf("nothing was refused; want %s", want)
	}
	var fields []string
	for _, one := range fault.From(err).All() {
		fields = append(fields, one.Field)
	}
	if got := strings.Join(fields, " "); got != want {
		t.Errorf("refused %s; want %s", got, want)
	}
}

func TestTidyTitle(t *testing.T) {
	typed := []string{"0-306-40615-2", "", "9780306406157"}
	title := catalog.TitleDetails{Name: " Cafe\u0301\n tales ", Authors: []string{"A  B", " ", "A B"}, ISBNs: typed, Notes: "a \r\nb"}
	if err := title.Tidy(); err != nil {
		t.Fatal(err)
	}
	want := catalog.TitleDetails{Name: "Café tales", Authors: []string{"A B"}, ISBNs: []string{"9780306406157"}, Notes: "a\nb"}
	if diff := cmp.Diff(want, title); diff != "" {
		t.Error(diff)
	}
	if typed[0] != "0-306-40615-2" {
		t.Errorf("the caller's list became %q", typed)
	}
	wrong := catalog.TitleDetails{Name: " ", Authors: []string{"\xff"}, ISBNs: []string{"0306406153"}, Year: 20271, Pages: -1, CoverURL: "javascript://x/%0aalert(1)"}
	checkWrongFields(t, wrong.Tidy(), "authors isbns title year pages cover_url")
}

func TestTidyCopy(t *testing.T) {
	details := catalog.CopyDetails{Barcode: "000123\r\n", Price: new(money.MustParse("5"))}
	if err := details.Tidy(sampleLists, "KWD"); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join([]string{details.Barcode, details.ItemType, details.Branch, details.Location, details.Price.String()}, "|"); got != "000123|book|main||5.000" {
		t.Errorf("got %s", got)
	}
	wrong := catalog.CopyDetails{Barcode: "1\x00", ItemType: "stacks", Price: new(money.MustParse("0.5")), LoanPeriod: calendar.Period{Unit: calendar.Hours}}
	checkWrongFields(t, wrong.Tidy(sampleLists, "JPY"), "barcode item_type price loan_period")
}

func TestChooseFromAList(t *testing.T) {
	for typed, want := range map[string]string{"": "book", " BOOK ": "book", "film": "video", "Video": "video"} {
		if got := typed; sampleLists.Choose(catalog.ItemTypes, &got) != nil || got != want {
			t.Errorf("%q gave %q, want %q", typed, got, want)
		}
	}
	if bad := sampleLists.Choose(catalog.ItemTypes, new("vidoe")); bad == nil || !strings.Contains(bad.Next, `"video"`) {
		t.Errorf("a misspelling gave %v", bad)
	}
	checkWrongFields(t, (&catalog.Choice{List: "colour", Code: " "}).Tidy(), "list code")
}
