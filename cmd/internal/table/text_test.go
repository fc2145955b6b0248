package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/carrel-ils/carrel/policy/fault"
)

func knownName(cell string) bool {
	return slices.Contains([]string{"title", "author", "year"}, strings.ToLower(cell))
}

func readAll(file string, options Options) (*Reader, []Row, error) {
	options.Known = knownName
	reader, err := Open(strings.NewReader(file), int64(len(file)), options)
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	var all []Row
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return reader, all, nil
		} else if err != nil {
			return nil, nil, err
		}
		all = append(all, row)
	}
}

// shown gives cells between bars and rows between slashes, with "?" after a row that was warned about.
func shown(t *testing.T, file string, options Options) string {
	t.Helper()
	_, rows, err := readAll(file, options)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Join(row.Cells[:row.filled()], "|")+strings.Repeat("?", min(1, len(row.Warning))))
	}
	return strings.Join(lines, " / ")
}

func TestSavedInAnyWayReadsTheSame(t *testing.T) {
	const plain = "title,author,year\n\"Émile, ou l'éducation\",Rousseau,1762\nEmma,Austen,1815\n"
	const tabs = "title\tauthor\tyear\nÉmile, ou l'éducation\tRousseau\t1762\nEmma\tAusten\t1815\n"
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(tabs)
		return encoded
	}
	for name, file := range map[string]string{
		"plain":             plain,
		"tabs":              tabs,
		"semicolons":        strings.ReplaceAll(tabs, "\t", ";"),
		"bars":              strings.ReplaceAll(tabs, "\t", " | "),
		"sep line":          "sep=^\r\n" + strings.ReplaceAll(tabs, "\t", "^"),
		"byte-order mark":   byteOrderMark + plain,
		"UTF-16":            wide(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, unmarked":  wide(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":      strings.NewReplacer("É", "\xC9", "é", "\xE9").Replace(plain),
		"old Mac line ends": strings.ReplaceAll(plain, "\n", "\r"),
		"title rows":        "Our books; all of them\nTitle,list of 2026\n\n" + plain,
		"empty rows":        strings.ReplaceAll(plain, "\n", "\n,,\n  \n"),
		"joined files":      strings.Replace(plain, "Emma", byteOrderMark+"title,author,year\nEmma", 1),
		"code fence":        "```csv\n" + plain + "```\n",
		"kept as text":      strings.Replace(plain, "1815", `"=""1815"""`, 1),
	} {
		if got, want := shown(t, file, Options{}), "Émile, ou l'éducation|Rousseau|1762 / Emma|Austen|1815"; got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestStrayQuotesAndBytesStayInTheirRow(t *testing.T) {
	for row, want := range map[string]string{
		`"K" is for killer,"Grafton, Sue",1994`: `"K" is for killer|Grafton, Sue|1994`,
		`"The "best", they say","Ann","2001"`:   `The "best", they say|Ann|2001`,
		`"Say "hi"","Ann","2001"`:               `Say "hi"|Ann|2001`,
		`"The "best" one",Ann,2001`:             `The "best" one|Ann|2001`,
		`"The \"best\", yes",Ann,2001`:          `The "best", yes|Ann|2001`,
		`"Never closed,Ann,2001`:                `"Never closed|Ann|2001`,
		`12" singles,Ann,2001`:                  `12" singles|Ann|2001`,
		"\"Two\nlines\", \"Ann\" ,2001":         "Two\nlines|Ann|2001",
		"\"Open,Ann,2001\nSize 12\",Bob,2002":   "Open,Ann,2001\nSize 12|Bob|2002?",
		"Café cr\xE8me,Ann,2001":                "Café crème|Ann|2001?",
	} {
		file := "title,author,year\n" + row + "\n\"Emma\",Austen,1815\n"
		if got := shown(t, file, Options{}); got != want+" / Emma|Austen|1815" {
			t.Errorf("%s: got %q", row, got)
		}
	}
}

func TestRowsKnowTheirLines(t *testing.T) {
	_, rows, _ := readAll("Books\r\n\r\ntitle,year\r\n\"a\r\nb\",1\r\n\r\nc,2", Options{})
	if len(rows) != 2 || rows[0].Line != 4 || rows[1].Line != 7 {
		t.Errorf("got %+v", rows)
	}
}

func TestOneColumnAndNoHeader(t *testing.T) {
	if got := shown(t, "Title\nEat, pray, love\nEmma\n", Options{}); got != "Eat, pray, love / Emma" {
		t.Errorf("one column: %q", got)
	}
	if got := shown(t, "Emma;Austen, Jane;1815\nTitle;Anon;1900\n", Options{}); got != "Emma|Austen, Jane|1815 / Title|Anon|1900" {
		t.Errorf("no header: %q", got)
	}
	if got := shown(t, "a,b\nc,d\n", Options{HeaderLine: 1}); got != "c|d" {
		t.Errorf("header given: %q", got)
	}
}

func TestCodePagesAreGuessedAndTheGuessIsSaid(t *testing.T) {
	for _, c := range [][2]string{
		{"windows-1252", "García Márquez & Molière"}, {"windows-1252", "Søren’s Märchen – Brontë"},
		{"windows-1250", "Żółta łódź podwodna Sienkiewicza, część pierwsza"},
		{"windows-1250", "Příliš žluťoučký kůň úpěl ďábelské ódy, Čapek"},
		{"windows-1254", "Kırmızı Saçlı Kadın ve Beyaz Kale ışığı"},
		{"windows-1251", "Война и мир"}, {"koi8-r", "Преступление и наказание"},
		{"windows-1253", "Βίος και πολιτεία του Αλέξη Ζορμπά"},
		{"macintosh", "Les misérables, Märchen für Kinder, Molière"},
		{"gbk", "红楼梦与中国文学"}, {"shift_jis", "吾輩は猫である"}, {"euc-kr", "채식주의자 한강"}, {"big5", "紅樓夢與中國文學的故事"},
	} {
		page, _ := namedCharset(c[0])
		file, err := page.NewEncoder().String("title\tyear\n" + c[1] + "\t1\n")
		if err != nil {
			t.Fatal(err)
		}
		if reader, rows, _ := readAll(file, Options{}); rows[0].Cells[0] != c[1] || !strings.Contains(fmt.Sprint(reader.Doubts), "--encoding") {
			t.Errorf("%s: got %q as %s, with doubts %q", c[0], rows[0].Cells[0], reader.Format, reader.Doubts)
		}
		if reader, rows, _ := readAll(file, Options{Encoding: c[0]}); rows[0].Cells[0] != c[1] || len(reader.Doubts) > 0 {
			t.Errorf("%s, named: got %q", c[0], rows[0].Cells[0])
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, file := range map[string]string{
		"is empty":          "\n\n",
		"longer than 1 MiB": "title,year\n" + strings.Repeat("x", MaxRowSize+1),
		"1000 columns":      "title,year\n" + strings.Repeat("x,", MaxColumns+1),
		"old Excel":         "\xD0\xCF\x11\xE0",
		"damaged":           "PK\x03\x04",
		"JSON":              "[\n {\"title\": 1}]",
		"not text":          strings.Repeat("\x01\x02\x90", 50),
	} {
		if _, _, err := readAll(file, Options{}); !errors.Is(err, fault.InvalidFile) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestWriterDefusesFormulas(t *testing.T) {
	var out bytes.Buffer
	writer := NewDownload(&out)
	_ = writer.Write("=1+1", "+44 20", "@A1", "-2+3", " =1", "a;=1", "'=1", "-1.50", "a-b", "'Tis")
	_ = writer.Flush()
	if want := byteOrderMark + "'=1+1,'+44 20,'@A1,'-2+3,' =1,a;'=1,''=1,-1.50,a-b,'Tis\n"; out.String() != want {
		t.Errorf("got %q", out.String())
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	cell := rapid.Map(rapid.StringOf(rapid.RuneFrom([]rune("a1é =+-@'\",;\t\n\\"))), strings.TrimSpace)
	rapid.Check(t, func(t *rapid.T) {
		want := []string{"x" + cell.Draw(t, "first"), cell.Draw(t, "second"), cell.Draw(t, "third")}
		var out bytes.Buffer
		writer := NewWriter(&out)
		_ = errors.Join(writer.Write("title", "author", "year"), writer.Write(want...), writer.Flush())
		if _, rows, err := readAll(out.String(), Options{}); err != nil || len(rows) != 1 || !slices.Equal(rows[0].Cells, want) {
			t.Fatalf("%q gave %+v, %v", out.String(), rows, err)
		}
	})
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"title,year\n\"a\"\"b\",1\n", "sep=;\r\"a\"b\";\xE9\r", "\xFF\xFEa\x00\t\x00", handMade(`<row><c t="inlineStr"><is><t>title</t></is></c><c r="C1"><v>1E3</v></c></row>`)} {
		f.Add(seed, false)
	}
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c><c><v>4.5</v></c></row>`, true)
	f.Fuzz(func(t *testing.T, file string, asSheet bool) {
		if asSheet {
			file = handMade(file)
		}
		_, rows, err := readAll(file, Options{})
		if err != nil && fault.From(err).Code == fault.Internal {
			t.Fatalf("a refusal without advice: %v", err)
		}
		for i, row := range rows {
			if all := strings.Join(row.Cells, " "); !utf8.ValidString(all) || strings.Contains(all, "\x00") || i > 0 && row.Line <= rows[i-1].Line {
				t.Fatalf("row %+v", row)
			}
		}
	})
}
