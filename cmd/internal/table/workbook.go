package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Workbooks are read here and not by a spreadsheet library, because those hold
// the file in memory and give a cell either as stored or as shown. An import
// needs both: 9.78E+12 is shown for an exact ISBN, and 7 is stored for card 000007.
type workbook struct {
	archive  *zip.Reader
	texts    sharedTexts
	formats  []numberFormat
	from1904 bool
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

const (
	maxSmallPart = 16 << 20
	maxSheets    = 100
)

func openWorkbook(file *io.SectionReader, options Options) (reader *Reader, err error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	book := &workbook{archive: archive}
	defer func() {
		if err != nil {
			_ = book.texts.close()
		}
	}()
	sheets, err := book.load()
	if err != nil {
		return nil, err
	}
	var names, tables []string
	var chosen sheet
	var best shape
	for _, candidate := range sheets[:min(len(sheets), maxSheets)] {
		names = append(names, candidate.Name)
		if !strings.EqualFold(options.Sheet, candidate.Name) && (options.Sheet != "" || strings.HasSuffix(strings.ToLower(candidate.State), "hidden")) {
			continue
		}
		found, err := book.examine(candidate, options)
		if err != nil {
			return nil, err
		}
		if found.known > 1 {
			tables = append(tables, candidate.Name)
		}
		if chosen.part == "" || found.known > best.known || best.empty {
			chosen, best = candidate, found
		}
	}
	if chosen.part == "" {
		return nil, fault.Invalid("sheet", "The workbook has no sheet %q.", options.Sheet).Then("Give --sheet one of: %s.", strings.Join(names, ", "))
	}
	reader = &Reader{
		Format: fmt.Sprintf("XLSX, sheet %q", chosen.Name),
		start:  func() (rows, error) { return book.rows(chosen) },
		close:  book.texts.close,
	}
	for _, other := range tables {
		if other != chosen.Name {
			reader.Doubts = append(reader.Doubts, fmt.Sprintf("Sheet %q also holds a table, and was not read. Import it with --sheet %[1]q.", other))
		}
	}
	return reader, reader.adopt(best, options)
}

func (b *workbook) examine(one sheet, options Options) (shape, error) {
	from, err := b.rows(one)
	if err != nil {
		return shape{}, err
	}
	return examine(from, options)
}

// load reads what all sheets share, and lists them.
func (b *workbook) load() (sheets []sheet, err error) {
	var contents struct {
		Properties struct {
			From1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheet `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if b.find("xl/workbook.xml") == nil {
		return nil, fault.New(fault.InvalidFile, "The file is a ZIP archive, but not an XLSX workbook.").Then("Unpack it, or save the list as XLSX or CSV.")
	}
	if err := errors.Join(b.decode("xl/workbook.xml", &contents), b.decode("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	b.from1904 = contents.Properties.From1904 == "1" || contents.Properties.From1904 == "true"
	worksheets, shared := map[string]string{}, map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		if kind := path.Base(link.Type); kind == "worksheet" {
			worksheets[link.ID] = part
		} else {
			shared[kind] = part
		}
	}
	for _, one := range contents.Sheets {
		if one.part = worksheets[one.ID]; one.part != "" {
			sheets = append(sheets, one)
		}
	}
	return sheets, errors.Join(b.loadFormats(shared["styles"]), b.loadTexts(shared["sharedStrings"]))
}

func (b *workbook) find(name string) *zip.File {
	for _, file := range b.archive.File {
		if strings.EqualFold(strings.ReplaceAll(file.Name, `\`, "/"), name) {
			return file
		}
	}
	return nil
}

// part is one XML file of a workbook. Reading it fails once more than
// allowance bytes have been taken, which bounds a row or a text.
type part struct {
	*xml.Decoder
	in              io.Reader
	size, allowance int64
}

var errOverAllowance = errors.New("over the allowance")

func (p *part) Read(buffer []byte) (int, error) {
	if p.allowance < 0 {
		return 0, errOverAllowance
	}
	n, err := p.in.Read(buffer)
	p.allowance -= int64(n)
	return n, err
}

// open refuses by the sizes that the archive states; package zip holds a part to them.
func (b *workbook) open(name string, limit uint64) (*part, error) {
	file := b.find(name)
	if file == nil {
		return nil, damagedWorkbook(fmt.Errorf("no part %s", name))
	}
	if size := file.UncompressedSize64; size > limit || size > MaxRowSize && size/MaxExpansion > file.CompressedSize64 {
		return nil, fault.New(fault.InvalidFile, "A part of the workbook unpacks to %d MiB; the limit is %d MiB, and %d times its packed size.", size>>20, limit>>20, MaxExpansion).
			Then("Save the sheet as CSV.")
	}
	in, err := file.Open()
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	opened := &part{in: in, size: int64(file.UncompressedSize64), allowance: maxSmallPart}
	opened.Decoder = xml.NewDecoder(opened)
	return opened, nil
}

func (b *workbook) decode(name string, into any) error {
	opened, err := b.open(name, maxSmallPart)
	if err != nil {
		return err
	}
	if err := opened.Decode(into); err != nil {
		return damagedWorkbook(err)
	}
	return nil
}

func damagedWorkbook(cause error) error {
	return fault.New(fault.InvalidFile, "The workbook is damaged or incomplete.").Then("Open it in a spreadsheet and save it again.").Because(cause)
}
