package importer_test

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

func (l *library) sample(path ...string) string {
	content, err := os.ReadFile(testenv.Shared(l.t, append([]string{"data"}, path...)...))
	if err != nil {
		l.t.Fatal(err)
	}
	return string(content)
}

// has fails the test unless each pattern matches one of the lines.
func (l *library) has(lines []string, patterns ...string) {
	l.t.Helper()
	for _, pattern := range patterns {
		if !slices.ContainsFunc(lines, regexp.MustCompile(pattern).MatchString) {
			l.t.Errorf("no row matches %s", pattern)
		}
	}
}

func TestRealCatalogues(t *testing.T) {
	const koha = "Added 179 titles and 138 copies; 2 warnings."
	kohaRows := []string{"/0098870/", "/0098871/", `^\[Untitled\]/.*/available$`}
	french := []string{"^L'autre monde, mythes et légendes[^/]*/Félice, Philippe de/.*/30007006033608/"}
	for name, test := range map[string]struct {
		summary string
		// rows are title/authors/isbn/barcode/status.
		rows []string
	}{
		"tables/goodreads-openlibrary.csv":   {"Added 3 titles and 3 copies.", []string{"^Pippi.*/Astrid Lindgren . Florence Lamborn . Louis S. Glanzman/9780142402498/", "NoISBN//B"}},
		"tables/slims-biblio-semicolon.csv":  {"Added 100 titles and 9626 copies; 3 warnings.", []string{"/Rusdarti . Kusmuriyanto/9789790840751/27969/", "/9789790840751/27971/"}},
		"tables/isbn-as-float.xlsx":          {"Added 5 titles and 5 copies.", []string{"/9780743273565/", "^1984/George Orwell/"}},
		"tables/quantities.xlsx":             {"Added 14 titles and 14 copies; 6 warnings.", []string{"^Echoes of the Past/Sarah Jennings//"}},
		"marc/koha-export-952.mrc":           {koha, kohaRows},
		"marc/koha-export-952.derived.xml":   {koha, kohaRows},
		"marc/koha-large-record-952.xml":     {"Added 1 title and 3 copies; 1 warning.", []string{"/aaabbb/reference", "/bbbccc/available", "/cccddd/reference"}},
		"marc/lul_fre_500.mrc":               {"Added 500 titles and 756 copies.", french},
		"marc/lul_fre_500.expected-utf8.mrc": {"Added 500 titles and 756 copies.", french},
		"marc/FSL.mrc":                       {"Added 52 titles and 0 copies; 1 warning.", []string{"^Люди с чистой совестью : "}},
		"marc/badisbns.xml":                  {"Added 10 titles and 0 copies; 1 warning.", []string{"^Songs of the 60's[^/]*/[^/]*//", "^The farthest shore/.*9780553268478"}},
		"marc/loc-20.mrc":                    {"Added 20 titles and 0 copies.", []string{"^The pragmatic programmer.*/9780201616224/"}},
		"marc/prefixed-namespace.xml":        {"Added 2 titles and 0 copies.", []string{"^The Great Ray Charles/"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := open(t, "public")
			file := l.sample(name)
			l.load(importer.Catalog, file, test.summary)
			l.has(l.table(importer.Catalog, "title", "authors", "isbn", "barcode", "status"), test.rows...)
			if again, err := l.try(file, importer.Options{Kind: importer.Catalog}); err != nil || again.Titles+again.Copies+again.Rejected > 0 {
				t.Errorf("a second import: %s %v", again.Summary(importer.Catalog), err)
			}
			l.sound()
		})
	}
}

func TestKohasSharedISBNAndMissingBarcodes(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		l.load(importer.Catalog, l.sample("marc", "koha-export-952.mrc"), "Added 179 titles and 138 copies; 2 warnings.")
		assigned, sharing := 0, map[string]bool{}
		for _, row := range l.table(importer.Catalog, "barcode", "isbn", "title_id") {
			if regexp.MustCompile(`^B\d{7}/`).MatchString(row) {
				assigned++
			}
			if strings.Contains(row, "9780375505782") {
				sharing[path.Base(row)] = true
			}
		}
		if assigned != 12 || len(sharing) != 2 {
			l.t.Errorf("%d barcodes were assigned, and %d titles share the ISBN", assigned, len(sharing))
		}
	})
}

func TestTheLargeListAndItsDamagedCopy(t *testing.T) {
	t.Parallel()
	clean, damaged := open(t, "community"), open(t, "community")
	clean.load(importer.Catalog, clean.sample("tables", "books.csv"), "Added 25000 titles and 25000 copies.")
	rows := clean.table(importer.Catalog, "isbn", "authors", "title")
	clean.has(rows, "^9783423113601/Gabriel García Márquez/", `^9783257207521/Raymond Chandler \| Hans Wollschläger/`, `^9780805019360/[^/]*/"K" Is For Killer`,
		`^9781853262401/.* & `, "^9782266029469/Alexandra David-Néel/")
	if anonymous := slices.DeleteFunc(clean.table(importer.Catalog, "authors"), func(authors string) bool { return authors != "" }); len(anonymous) != 28 {
		t.Errorf("%d titles have no author", len(anonymous))
	}
	damaged.load(importer.Catalog, damaged.sample("tables", "books-excel-damaged.csv"), "Added 25000 titles and 25000 copies.")
	if !slices.Equal(clean.table(importer.Catalog, "isbn"), damaged.table(importer.Catalog, "isbn")) {
		t.Error("the damaged file gave other ISBNs")
	}
	misspelt := strings.Replace(clean.sample("tables", "books.csv")[:2000], "Author", "Authro", 1)
	if report, err := clean.try(misspelt, importer.Options{Kind: importer.Catalog, Sample: 3}); err != nil || report.Unchanged != 3 {
		t.Errorf("with Authro: %+v, %v", report, err)
	}
}

func TestRealMemberLists(t *testing.T) {
	onBoth(t, "community", func(l *library) {
		l.load(importer.Members, l.sample("tables", "borrowers.csv"), "Added 1000 members.")
		l.same(l.table(importer.Members, "card", "first_name", "last_name", "address")[:1], "000001/Mark/Morgan/5677 Coolidge Street\nPlano, TX")
	})
	l := open(t, "public")
	patrons := l.sample("tables", "koha-patrons.csv")
	l.said(l.load(importer.Members, patrons, "Added 2 members; 4 warnings."), `no class "K"`, `--map "class:K=adult"`, `--map "branch:code1=main"`)
	l.load(importer.Members, patrons, "Added 0 members; 2 members updated.", mapped("class:B=adult", "class:K=child", "branch:code1=main", "branch:code2=main"))
	l.same(l.table(importer.Members, "card", "class", "branch", "attributes"), `10010/adult/main/{"SHOW_BCODE":"1"}`, `10011/child/main/{"SHOW_BCODE":"0"}`)
}
