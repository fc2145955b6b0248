package marc

import (
	"bufio"
	"bytes"
	"errors"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
)

var errTooLarge = errors.New("record too large")

// xmlInput hands the XML decoder clean UTF-8 a byte at a time. It keeps the
// bytes of the current record, and so bounds what the decoder can hold.
type xmlInput struct {
	in *bufio.Reader
	// kept[given:] is the rest of the character being handed over.
	kept  []byte
	given int
	line  int
	stray int
	err   error
}

func newXMLInput(in *bufio.Reader, head []byte) *xmlInput {
	if charset := xmlEncoding(head); charset != nil {
		in = bufio.NewReader(charset.NewDecoder().Reader(in))
	}
	return &xmlInput{in: in, line: 1}
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// xmlEncoding returns nil for UTF-8. A byte-order mark outranks the
// declaration, which editors leave as it was when they save in another encoding.
func xmlEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xFF\xFE")), bytes.HasPrefix(head, []byte("<\x00")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte("\xFE\xFF")), bytes.HasPrefix(head, []byte("\x00<")):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	declared := declaredEncoding.FindSubmatch(head)
	if declared == nil || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return nil
	}
	charset, _ := htmlindex.Get(string(declared[1]))
	return charset
}

func (x *xmlInput) ReadByte() (byte, error) {
	if x.given == len(x.kept) {
		if x.err == nil {
			x.err = x.nextRune()
		}
		if x.err != nil {
			return 0, x.err
		}
	}
	x.given++
	return x.kept[x.given-1], nil
}

func (x *xmlInput) nextRune() error {
	r, size, err := x.in.ReadRune()
	switch {
	case err != nil:
		return err
	case len(x.kept) >= MaxRecordSize:
		return errTooLarge
	case r == '\n':
		x.line++
	case r == utf8.RuneError && size == 1:
		_ = x.in.UnreadRune()
		b, _ := x.in.ReadByte()
		r = charmap.Windows1252.DecodeByte(b)
		x.stray++
	}
	x.kept = utf8.AppendRune(x.kept, blankControl(r))
	return nil
}

// Read is there for xml.NewDecoder, which then uses only ReadByte.
func (x *xmlInput) Read(p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	if p[0], err = x.ReadByte(); err != nil {
		return 0, err
	}
	return 1, nil
}

func (x *xmlInput) forget() {
	x.keepFrom(x.given)
	x.stray = 0
}

func (x *xmlInput) keepFrom(start int) {
	start = max(0, min(start, x.given))
	x.kept = append(x.kept[:0], x.kept[start:]...)
	x.given -= start
}
