package catalog_test

import (
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
)

func TestIndex(t *testing.T) {
	title := catalog.Title{ID: 7, TitleDetails: catalog.TitleDetails{
		Name: "C# & Go!", Authors: []string{"Chávez, Ana"}, Subjects: []string{"A+B=C"}, CallNumber: "005.1 CHA", ISBNs: []string{"9780804429573"},
	}}
	copies := []catalog.Copy{
		{CopyDetails: catalog.CopyDetails{Barcode: "000123", CallNumber: "005.1 CHA"}},
		{CopyDetails: catalog.CopyDetails{Barcode: "deleted"}, DeletedAt: time.Unix(1, 0)},
	}
	// No mark that was typed may end a field early.
	want := catalog.IndexEntry{TitleID: 7, SortKey: "c go", Body: "!c go#chavez ana$a b c&005 1 cha*9780804429573 080442957x+000123="}
	if got := catalog.Index(title, copies); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}

	title.Name = strings.Repeat("書", 500)
	if got := catalog.Index(title, nil).SortKey; got != strings.Repeat("書", 120) {
		t.Errorf("a long title sorts as %q", got)
	}
}
