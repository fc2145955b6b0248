package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// oneColumn stands for no separator: no line holds a line feed.
const oneColumn = '\n'

var separatorNames = map[byte]string{',': "commas", '\t': "tabs", ';': "semicolons", '|': "bars", oneColumn: "one column"}

func openText(file *io.SectionReader, options Options) (*Reader, error) {
	charset, err := chooseCharset(file, options.Encoding)
	if err != nil {
		return nil, err
	}
	separators := []byte{oneColumn, ',', '\t', ';', '|'}
	if declared := newTextRows(file, charset.Encoding, 0, 0).declaredSeparator(); options.Separator != 0 {
		separators = []byte{options.Separator}
	} else if declared != 0 {
		separators = []byte{declared}
	}
	var best shape
	var separator byte
	var failure error
	for i, candidate := range separators {
		found, err := examine(newTextRows(file, charset.Encoding, candidate, 0), options)
		if i == 0 || found.beats(best) {
			best, separator, failure = found, candidate, err
		}
	}
	if failure != nil {
		return nil, failure
	}
	name, usual := separatorNames[separator]
	if !usual {
		name = fmt.Sprintf("%q between cells", separator)
	}
	reader := &Reader{
		Format: fmt.Sprintf("%s text with %s", charset.name, name),
		start:  func() (rows, error) { return newTextRows(file, charset.Encoding, separator, best.width), nil },
	}
	if charset.doubt != "" {
		reader.Doubts = append(reader.Doubts, charset.doubt)
	}
	return reader, reader.adopt(best, options)
}

// textRows splits delimited text through a window that always holds a whole row.
type textRows struct {
	file   *io.SectionReader
	in     io.Reader
	window string
	ended  bool
	line   int
	splitter
}

// newTextRows takes a nil charset for UTF-8, and a width of 0 when it is not yet known.
func newTextRows(file *io.SectionReader, charset encoding.Encoding, separator byte, width int) *textRows {
	t := &textRows{file: io.NewSectionReader(file, 0, file.Size()), line: 1, splitter: splitter{separator, width}}
	if t.in = t.file; charset != nil {
		t.in = charset.NewDecoder().Reader(t.file)
	}
	return t
}

func (t *textRows) done() float64 {
	read, _ := t.file.Seek(0, io.SeekCurrent)
	return float64(max(0, read-int64(len(t.window)))) / float64(max(1, t.file.Size()))
}

func (t *textRows) fill() error {
	if t.ended || len(t.window) > MaxRowSize {
		return nil
	}
	var window strings.Builder
	window.Grow(len(t.window) + int(min(2*MaxRowSize, t.file.Size())))
	window.WriteString(t.window)
	_, err := io.CopyN(&window, t.in, 2*MaxRowSize)
	if t.window, t.ended = window.String(), errors.Is(err, io.EOF); t.ended {
		return nil
	}
	return err
}

var separatorLine = regexp.MustCompile(`^\x{FEFF}?"?(?i:sep)=([[:punct:]\t])"?[,;\t]*[\r\n]`)

// declaredSeparator reads the first line by which a file tells Excel its separator.
func (t *textRows) declaredSeparator() byte {
	_ = t.fill() // Reading the rows meets the same error.
	if match := separatorLine.FindStringSubmatch(t.window); match != nil {
		return match[1][0]
	}
	return 0
}

func (t *textRows) next() (Row, error) {
	if err := t.fill(); err != nil {
		return Row{}, err
	}
	t.window = strings.TrimPrefix(t.window, byteOrderMark)
	if t.window == "" {
		return Row{}, io.EOF
	}
	row := Row{Line: t.line}
	cells, size, doubt := t.split(t.window[:min(len(t.window), MaxRowSize+1)])
	switch {
	case size > MaxRowSize:
		return Row{}, rowTooLong(t.line)
	case t.line == 1 && separatorLine.MatchString(t.window):
		cells = nil
	}
	raw := t.window[:size]
	t.line += 1 + strings.Count(raw, "\n") + strings.Count(raw, "\r") - strings.Count(raw, "\r\n")
	t.window = strings.TrimPrefix(strings.TrimPrefix(t.window[size:], "\r"), "\n")
	row.Cells, row.Warning = cells, doubt
	for i, cell := range cells {
		if cells[i] = clean(mend(cell)); !utf8.ValidString(cell) {
			row.Warning = fmt.Sprintf("Some bytes are not UTF-8, and were read as Windows-1252: %.80q.", cells[i])
		}
	}
	if row.filled() > MaxColumns {
		return Row{}, tooManyColumns(row.Line)
	}
	return row, nil
}

// mend returns a copy of cell, so that keeping it does not keep the window. A
// stray byte is read as Windows-1252, which is where most come from.
func mend(cell string) string {
	if utf8.ValidString(cell) {
		return strings.Clone(cell)
	}
	var mended strings.Builder
	for i, r := range cell {
		if r == utf8.RuneError && !strings.HasPrefix(cell[i:], string(utf8.RuneError)) {
			r = charmap.Windows1252.DecodeByte(cell[i])
		}
		mended.WriteRune(r)
	}
	return mended.String()
}

// clean removes padding, and the wrappings that keep a spreadsheet from
// changing a cell: ="007", and the apostrophe of a Writer.
func clean(cell string) string {
	cell = strings.TrimFunc(strings.ReplaceAll(cell, "\x00", ""), func(r rune) bool {
		return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\x1A'
	})
	if inner, wrapped := strings.CutPrefix(cell, `="`); wrapped && strings.Index(inner, `"`) == len(inner)-1 && inner != "" {
		return strings.TrimSpace(inner[:len(inner)-1])
	}
	return rearm(cell)
}
