package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/carrel-ils/carrel/policy/fault"
)

const byteOrderMark = "\uFEFF"

type charset struct {
	name string
	// Encoding is nil for UTF-8, whose stray bytes are mended row by row.
	encoding.Encoding
	doubt string
}

var plainUTF8 = charset{name: "UTF-8"}

// chooseCharset goes by a byte-order mark, then by the name given, then by the content.
func chooseCharset(file *io.SectionReader, name string) (charset, error) {
	head := make([]byte, 1024)
	n, _ := file.ReadAt(head, 0) // The survey meets any error again.
	if marked, ok := wideOrMarked(head[:n]); ok {
		return marked, nil
	}
	if name != "" {
		return namedCharset(name)
	}
	if controls(head[:n]) > 4+n/20 {
		return charset{}, fault.New(fault.InvalidFile, "The file is not text, a workbook or MARC.").Then("Export the list as CSV or XLSX.")
	}
	found, err := survey(file)
	if err != nil || found.isUTF8() {
		return plainUTF8, err
	}
	guess := guessCodePage(found.sample)
	example, _ := guess.NewDecoder().Bytes(found.example)
	guess.doubt = fmt.Sprintf("The file is not UTF-8, and was read as %s, which gives %.60q. If that is wrong, name the encoding with --encoding.", guess.name, example)
	return guess, nil
}

func controls(head []byte) (count int) {
	for _, b := range head {
		if b > 0 && b < '\t' || b > '\r' && b < 0x1A {
			count++
		}
	}
	return count
}

func wideOrMarked(head []byte) (charset, bool) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case hasAnyPrefix(head, byteOrderMark):
		return plainUTF8, true
	case hasAnyPrefix(head, "\xFF\xFE\x00\x00", "\x00\x00\xFE\xFF"):
		return charset{name: "UTF-32", Encoding: utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)}, true
	case hasAnyPrefix(head, "\xFF\xFE", "\xFE\xFF"), zeros[1] > len(head)/16+1 && zeros[0] <= zeros[1]/8:
		return charset{name: "UTF-16", Encoding: unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}, true
	case zeros[0] > len(head)/16+1 && zeros[1] <= zeros[0]/8:
		return charset{name: "UTF-16", Encoding: unicode.UTF16(unicode.BigEndian, unicode.UseBOM)}, true
	}
	return charset{}, false
}

var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874", "macroman": "macintosh", "latin-1": "latin1"}

func namedCharset(name string) (charset, error) {
	label := strings.ToLower(name)
	if standard, ok := windowsNames[label]; ok {
		label = standard
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(label)
	}
	switch found {
	case nil, encoding.Replacement:
		return charset{}, fault.Invalid("encoding", "%q is not an encoding that Carrel knows.", name).
			Then("Use a name such as utf-8, windows-1252, windows-1251 or shift_jis.")
	case unicode.UTF8:
		return plainUTF8, nil
	}
	return charset{name: name, Encoding: found}, nil
}

// evidence is what a whole file shows of its encoding.
type evidence struct {
	// multibyte counts well-formed UTF-8 characters, and latin those among
	// them that other encodings hardly ever form by chance.
	multibyte, latin, stray int
	// sample holds lines that are not UTF-8, and example one cell of them.
	sample, example []byte
}

func (e evidence) isUTF8() bool {
	return e.stray == 0 || e.multibyte > 2*e.stray || 4*e.latin >= e.stray
}

// survey reads the whole file, since its first accent may be on its last line.
func survey(file *io.SectionReader) (evidence, error) {
	const sampleSize = 64 << 10
	var found evidence
	in := bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 2*MaxRowSize)
	for {
		chunk, err := in.Peek(2 * MaxRowSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return found, err
		}
		if err == nil {
			if chunk = chunk[:bytes.LastIndexAny(chunk, "\r\n")+1]; len(chunk) == 0 {
				return found, rowTooLong(0)
			}
		}
		for line := range bytes.Lines(chunk) {
			if found.count(line) && len(found.sample) < sampleSize {
				found.sample = append(found.sample, line[:min(len(line), sampleSize)]...)
			}
		}
		if err != nil {
			return found, nil
		}
		_, _ = in.Discard(len(chunk))
	}
}

// count reports whether the line has a stray byte.
func (e *evidence) count(line []byte) bool {
	before := e.stray
	for i := 0; i < len(line); i++ {
		if line[i] < utf8.RuneSelf {
			continue
		}
		r, size := utf8.DecodeRune(line[i:])
		if size == 1 {
			if e.stray++; e.example == nil {
				const around = ",;\t\"\r\n"
				cell := line[bytes.LastIndexAny(line[:i], around)+1:]
				e.example = bytes.Clone(cell[:bytes.IndexAny(append(cell[:len(cell):len(cell)], '\n'), around)])
			}
			continue
		}
		e.multibyte++
		besideASCII := i > 0 && isASCIILetter(rune(line[i-1])) || i+size < len(line) && isASCIILetter(rune(line[i+size]))
		if besideASCII && (r >= 0xC0 && r < 0x180 || r >= 0x2010 && r < 0x2030) {
			e.latin++
		}
		i += size - 1
	}
	return e.stray > before
}

func isASCIILetter(r rune) bool { return r|0x20 >= 'a' && r|0x20 <= 'z' }
