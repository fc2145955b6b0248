package importer_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
)

func TestATableAsPeopleSaveItIsReadAsACleanOne(t *testing.T) {
	const want = "Die Blechtrommel/Günter Grass/9783423113601/1993/000125/1250.50/2021-03-24"
	utf16 := func(text string) string {
		encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		return encoded
	}
	for name, file := range map[string]string{
		"clean":   "title,author,isbn,year,barcode,price,acquired\nDie Blechtrommel,Günter Grass,342311360X,1993,000125,1250.50,2021-03-24\n",
		"German":  "Bestand 2021\r\n\r\nTitel;Verfasser;ISBN-Nummer;Erscheinungsjahr;Mediennummer;Preis (EUR);Zugangsdatum\r\n;;;\r\nDie Blechtrommel;G\xfcnter Grass;3-423-11360-x;1993;000125;1.250,50 \x80;24.03.2021\r\n",
		"French":  utf16("Titre\tAuteur\tISBN\tAnnée\tCode-barres\tPrix\tDate d'achat\nDie Blechtrommel\tGünter Grass\t978-3-423-11360-1\t1993\t000125\t1 250,50\t24 mars 2021\n"),
		"Excel":   "\ufeffsep=,\nBook Title,Author Name,ISBN10,ISBN13,Pub. Year,Acc. No.,Cost,Date Acquired\nDie Blechtrommel,Günter Grass,342311360X,9.78E+12,1993.0,\"=\"\"000125\"\"\",\"$1,250.50\",3/24/2021\nTotal,,,,,,1250.50,\n",
		"reports": "biblio.title|biblio.author|biblioitems.isbn|biblio.copyrightdate|items.barcode|items.price|items.dateaccessioned|items.itemlost\nDie Blechtrommel|Gu\u0308nter Grass|342311360X (pbk.)|c1993|000125|1250.500|2021-03-24 00:00:00|0\n",
	} {
		t.Run(name, func(t *testing.T) {
			l := open(t, "public")
			if report, err := l.try(file, importer.Options{Kind: importer.Catalog}); err != nil || report.Rejected > 0 {
				t.Fatal(err, report.Problems)
			}
			l.same(l.table(importer.Catalog, "title", "authors", "isbn", "year", "barcode", "price", "acquired"), want)
		})
	}
}

func TestWhichRowsAreOneTitle(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		const file = `title,isbn,edition,barcode,quantity
Emma,0195153448,,e1,
EMMA,978-0-19-515344-6,,e2,
Emma,0195153448,2nd,e3,
Persuasion,0195153448,,p1,
C,,,,
C++,,,,2
C++,,,,
None yet,,,,0
`
		l.load(importer.Catalog, file, "Would add 6 titles and 8 copies. Nothing was changed.", dryRun)
		l.load(importer.Catalog, file, "Added 6 titles and 8 copies.")
		l.same(l.table(importer.Catalog, "title", "barcode"),
			"Emma/e1", "Emma/e2", "Emma/e3", "Persuasion/p1", "C/B0000001", "C++/B0000002", "C++/B0000003", "C++/B0000004", "None yet/")
		l.load(importer.Catalog, file, "Added 0 titles and 0 copies; 8 rows already there.")
		l.load(importer.Catalog, "title,quantity\nC++,4\n", "Added 0 titles and 1 copy.")
		l.load(importer.Catalog, "title,branch\nC,East\n", "Added 0 titles and 1 copy.")
		l.sound()
	})
}

func TestAQuantityBesideEachBarcodeIsNotMultiplied(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Catalog, "title,barcode,total copies\nEmma,e1,2\nEmma,e2,2\n", "Added 1 title and 2 copies.")
	l.load(importer.Catalog, "title,barcode,total copies\nUlysses,u1,3\n", "Added 1 title and 3 copies.")
}

func TestCommasInBarcodes(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Catalog, "title;barcode\nA;101,102\nB;12,345\nC;777,0\nD;3,01E+13\n", "Added 3 titles and 4 copies; 1 row rejected; 1 warning.")
	l.same(l.table(importer.Catalog, "barcode"), "101", "102", "12345", "777")
}

func TestAnAssignedBarcodeIsNotThatOfALaterRow(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Catalog, "title,barcode\nNew,\n"+strings.Repeat("Filler,\n", 200)+"Old,B0000001\n", "Added 3 titles and 202 copies.")
	l.same(l.table(importer.Catalog, "title", "barcode")[:2], "Old/B0000001", "New/B0000002")
}

func TestADoubtfulValueKeepsItsRow(t *testing.T) {
	l := open(t, "public")
	report := l.load(importer.Catalog, "title,isbn,year,cover,price,status,shoe size,publisher\n"+
		"Wrong digit,0195153449,,,,,,\nRounded,9.78E+12,soon,,,,,\nOdd,,,cover.jpg,-3,mouldy,9,"+strings.Repeat("p", 600)+"\n", "Added 3 titles and 3 copies; 7 warnings.")
	l.said(report, "line 2: The ISBN 0195153449 has a wrong check digit", "line 3: The ISBN \"9.78E+12\" was left out", `"soon" holds no year`,
		`line 4: The cover link is not a web address. "cover.jpg" was left out`, "It was cut to 500", `--map "status:mouldy=reference"`, `not used: "shoe size"`)
	l.same(l.table(importer.Catalog, "isbn", "other_numbers", "price"), "/0195153449/", "//", "//")
}

func TestRejectedRowsCanBeCorrectedAndImported(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Catalog, "title,barcode\nEarlier,7\n", "Added 1 title and 1 copy.")
	report := l.load(importer.Catalog, "Titel;Barcode;Anzahl\nEmma;1\n;2\nUlysses;1\nDubliners;3.0E+13\n=Beowulf;7\nMany;;5000\n", "Added 1 title and 1 copy; 5 rows rejected.")
	l.said(report, "line 3: The title is missing", "line 4: The barcode 1 is also on line 2", "line 5: The barcode \"3.0E+13\" was rounded", "line 6: The barcode 7 belongs to a copy of “Earlier”")
	if !strings.Contains(l.rejected.String(), "\n'=Beowulf,7,,") {
		t.Fatalf("the rejected rows are\n%s", l.rejected.String())
	}
	corrected := strings.NewReplacer("\n,2,", "\nNamed,2,", "Ulysses,1", "Ulysses,4", "Dubliners,3.0E+13", "Dubliners,5", "Beowulf,7", "Beowulf,6", ",5000,", ",1,").Replace(l.rejected.String())
	if report := l.load(importer.Catalog, corrected, "Added 5 titles and 5 copies."); len(report.Notes) > 0 {
		t.Error(report.Notes)
	}
	l.same(l.table(importer.Catalog, "title")[2:], "Named", "Ulysses", "Dubliners", "'=Beowulf", "Many")
}

func TestMapSettlesColumnsAndCodes(t *testing.T) {
	l := open(t, "public")
	report := l.load(importer.Catalog, "Heading,Who,Kind,Notes,Room\nEmma,Austen,BK,x,Attic\nUp,Pixar,FILM,y,attic\n", "Added 2 titles and 2 copies.",
		mapped("heading=title", "2=author", "item_type=Kind", "Notes=ignore", "item_type:bk=book"))
	l.same(l.table(importer.Catalog, "title", "authors", "item_type", "location", "note"), "Emma/Austen/book/Attic/", "Up/Pixar/FILM/Attic/")
	l.same(append(catalog.Lists(report.NewChoices).Codes(catalog.ItemTypes), catalog.Lists(report.NewChoices).Codes(catalog.Locations)...), "FILM", "Attic")
	l.load(importer.Catalog, "Ulysses,Joyce\n", "Added 1 title and 3 copies.", mapped("1=title"), func(o *importer.Options) { o.Copies = new(3) })
}

func TestOtherProgramsExports(t *testing.T) {
	for name, test := range map[string]struct{ file, want string }{
		"LibraryThing": {
			"Book Id\tTitle\tPrimary Author\tSecondary Author\tPublication\tDate\tSummary\tMedia\tPage Count\tBarcode\tISBN\tISBNs\tCopies\n" +
				"9\tMyths\tMorford, Mark\tLenardon, Robert|Sham, Michael\tOxford UP (2002), Edition: 7, 844 pages\t2002\tMyths by Mark Morford\tPaperback\t844\tm1\t[0195153448]\t0195153448, 9780195153446\t1\n",
			"Myths/Morford, Mark | Lenardon, Robert | Sham, Michael/Oxford UP/9780195153446/844/m1",
		},
		"SLiMS": {
			`"The "Best" Myths","Text","7","0195153448","Oxford UP","2002","xi, 844 hlm.; 24 cm","","292","English","Oxford","292","","c.jpg","","<Mark Morford><Robert Lenardon>","<Myth>","<m1>"` + "\n",
			`The "Best" Myths/Mark Morford | Robert Lenardon/Oxford UP/9780195153446/844/m1`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := open(t, "public")
			if report, err := l.try(test.file, importer.Options{Kind: importer.Catalog}); err != nil || !strings.HasSuffix(report.Format, name) {
				t.Fatal(report.Format, err)
			}
			l.same(l.table(importer.Catalog, "title", "authors", "publisher", "isbn", "pages", "barcode"), test.want)
		})
	}
}

// marcXML makes a record of each argument, whose lines are such as "245 $aTitle$bSubtitle".
func marcXML(records ...string) string {
	file := `<collection xmlns="http://www.loc.gov/MARC21/slim">`
	for _, record := range records {
		file += "\n<record><leader>00000nam a2200000   4500</leader>"
		for line := range strings.Lines(record) {
			file += `<datafield tag="` + line[:3] + `" ind1=" " ind2=" ">`
			for _, subfield := range strings.Split(strings.TrimSpace(line), "$")[1:] {
				file += `<subfield code="` + subfield[:1] + `">` + subfield[1:] + "</subfield>"
			}
			file += "</datafield>"
		}
		file += "</record>"
	}
	return file + "</collection>"
}

func TestCopiesComeFromItemFields(t *testing.T) {
	l := open(t, "public")
	file := marcXML(
		"245 $aKoha /$cby me.\n952 $aEAST$yDVD$p001$v9.50$g5$oF KOH\n952 $aEAST$yDVD$01\n952 $p003$14\n952 $p004$7-1",
		"245 $aNotes.\n952 $aCatalogued in haste",
		"245 $aSirsi :$ba life\n949 $i005$aB 1$mWEST$lSTACKS$tBOOK",
		"245 $aSchool\n852 $p006$hFIC$iSCH$bReading room\n852 $aA holding without a barcode",
		"245 $aRepeat\n949 $i005",
		"200 $aUNIMARC$eun essai\n700 $aHugo$bVictor\n995 $f007$kR HUG",
	)
	report := l.load(importer.Catalog, file, "Added 6 titles and 8 copies; 1 warning.")
	l.said(report, "record 5, line 6: The barcode 005 is also in record 3")
	l.same(l.table(importer.Catalog, "title", "barcode", "item_type", "branch", "location", "call_number", "price", "status"),
		"Koha/001/dvd/EAST//F KOH/9.50/available", "Koha/B0000001/dvd/EAST////withdrawn", "Koha/003/book/main////missing", "Koha/004/book/main////reference",
		"Notes///////", "Sirsi : a life/005/book/WEST/STACKS/B 1//available", "School/006/book/main/Reading room/FIC SCH//available",
		"Repeat/B0000002/book/main////available", "UNIMARC : un essai/007/book/main//R HUG//available")
	l.load(importer.Catalog, file, "Added 0 titles and 0 copies; 6 rows already there; 1 warning.")
	l.load(importer.Catalog, marcXML("245 $aBare"), "Added 1 title and 2 copies.", func(o *importer.Options) { o.Copies = new(2) })
	l.sound()
}
