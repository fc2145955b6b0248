package table

import (
	"archive/zip"
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/carrel-ils/carrel/policy/fault"
)

// handMade returns the smallest workbook whose sheet has the given rows.
func handMade(rows string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for _, part := range [][2]string{
		{"xl/workbook.xml", `<workbook><sheets><sheet name="One" id="a"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<R><Relationship Id="a" Type="x/worksheet" Target="/s.xml"/><Relationship Type="x/sharedStrings" Target="t.xml"/></R>`},
		{"xl/t.xml", `<sst><si><r><t>Em</t></r><r><t>ma_x0021_</t></r><rPh><t>guide</t></rPh></si></sst>`},
		{"s.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"},
	} {
		out, _ := archive.Create(part[0])
		_, _ = io.WriteString(out, part[1])
	}
	_ = archive.Close()
	return file.String()
}

func TestWorkbookCellsMeanWhatTheyShow(t *testing.T) {
	book := excelize.NewFile()
	padded, _ := book.NewStyle(&excelize.Style{CustomNumFmt: new("000000")})
	for _, name := range []string{"Books", "More"} {
		_, _ = book.NewSheet(name)
		_ = book.SetSheetRow(name, "B3", &[]any{"Title", "Year"})
	}
	err := errors.Join(
		book.SetCellValue("Sheet1", "A1", "Notes on this file"),
		book.SetSheetRow("Books", "B4", &[]any{1984, 9780743273565, 0.1 + 0.7, time.Date(2027, 4, 3, 0, 0, 0, 0, time.UTC), 7, "007", 1234567890123456789}),
		book.SetCellStyle("Books", "F4", "F4", padded),
		book.SetSheetRow("More", "B4", &[]any{"Emma"}),
	)
	file, _ := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	if got, want := shown(t, file.String(), Options{}), "|1984|9780743273565|0.8|2027-04-03|000007|007|1.23456789012346E+18"; got != want {
		t.Errorf("got %q", got)
	}
	if reader, _, _ := readAll(file.String(), Options{}); len(reader.Doubts) != 1 || !strings.Contains(reader.Doubts[0], `--sheet "More"`) {
		t.Errorf("the sheet left out is not named: %q", reader.Doubts)
	}
	if got := shown(t, file.String(), Options{Sheet: "more"}); got != "|Emma" {
		t.Errorf("chosen sheet: %q", got)
	}
}

func TestRichTextAndFormulas(t *testing.T) {
	if got := shown(t, handMade(`<row><c t="s"><v>0</v></c><c r="C1"><f>1+1</f><v>2.0</v></c></row>`), Options{}); got != "Emma!||2" {
		t.Errorf("got %q", got)
	}
}

func TestWorkbookThatUnpacksTooFarIsRefused(t *testing.T) {
	_, _, err := readAll(handMade(strings.Repeat("<row/>", 2_000_000)), Options{})
	if !errors.Is(err, fault.InvalidFile) || !strings.Contains(err.Error(), "packed size") {
		t.Errorf("got %v", err)
	}
}

func TestSharedTextsSpillToDisk(t *testing.T) {
	var texts sharedTexts
	defer texts.close()
	text := func(i int) string { return strings.Repeat(strconv.Itoa(i), 5000) }
	for i := range 1000 {
		if err := texts.add(text(i)); err != nil {
			t.Fatal(err)
		}
	}
	for i := range 1000 {
		if got, err := texts.get(strconv.Itoa(i)); got != text(i) {
			t.Fatalf("text %d changed: %v", i, err)
		}
	}
	if texts.file == nil || len(texts.recent) > textsInMemory {
		t.Error("the texts stayed in memory")
	}
}
