package marc

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
)

// Editors and transfers leave line ends, padding, a byte-order mark or the
// end-of-file mark of DOS around records.
const betweenRecords = "\r\n\x00\x1A\uFEFF"

type binaryReader struct {
	in      *bufio.Reader
	raw     []byte
	charset charsetGuesser
}

func (b *binaryReader) read(source *Source) (Record, error) {
	for {
		err := b.fill(source)
		if err != nil && !errors.Is(err, io.EOF) {
			return Record{}, err
		}
		source.Raw = bytes.TrimLeft(b.raw, betweenRecords)
		switch empty := len(bytes.Trim(source.Raw, betweenRecords+" \x1D")) == 0; {
		case empty && err != nil:
			return Record{}, io.EOF
		case !empty:
			return parseBinary(source, &b.charset)
		}
	}
}

// fill reads up to the record terminator, whatever length the leader gives.
func (b *binaryReader) fill(source *Source) error {
	b.raw = b.raw[:0]
	for {
		part, err := b.in.ReadSlice(recordEnd)
		if b.raw = append(b.raw, part...); len(b.raw) > MaxRecordSize {
			return tooLarge(source)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

// UnmarshalBinary reads one record that MarshalBinary wrote.
func (r *Record) UnmarshalBinary(data []byte) (err error) {
	*r, err = parseBinary(&Source{Raw: data}, nil)
	return err
}

// parseBinary takes the text to be UTF-8 when there is no guesser.
func parseBinary(source *Source, guesser *charsetGuesser) (Record, error) {
	raw, complete := bytes.CutSuffix(source.Raw, []byte{recordEnd})
	head, data, found := bytes.Cut(raw, []byte{fieldEnd})
	if !found || len(head) < leaderSize || (len(head)-leaderSize)%entrySize != 0 {
		return Record{}, &DamagedError{"The record has no readable leader and directory."}
	}
	directory := head[leaderSize:]
	contents, ok := fieldsByDirectory(directory, data)
	if !ok {
		contents, ok = fieldsByTerminator(directory, data)
	}
	switch {
	case !ok && !complete:
		return Record{}, &DamagedError{"The file ends in the middle of this record."}
	case !ok:
		return Record{}, &DamagedError{"The record's directory does not match its fields."}
	}
	decode := asUTF8
	if guesser != nil {
		decode = guesser.decoderFor(head[leaderEncoding], data, source)
	}
	record := Record{Leader: string(fixedWidth(string(head[:leaderSize]), leaderSize)), Fields: make([]Field, len(contents))}
	unread := 0
	for i, content := range contents {
		record.Fields[i] = parseField(string(fixedWidth(string(directory[i*entrySize:][:3]), 3)), content, func(raw []byte) string {
			text, bad := decode(raw)
			unread += bad
			return text
		})
	}
	if unread > 0 {
		source.warn("Some bytes (%d) do not belong to the record's character set; check its accents.", unread)
	}
	return record, nil
}

// fieldsByDirectory succeeds only when every entry frames exactly one field,
// and the entries together cover no more than the data.
func fieldsByDirectory(directory, data []byte) ([][]byte, bool) {
	contents := make([][]byte, 0, len(directory)/entrySize)
	left := len(data)
	for ; len(directory) > 0; directory = directory[entrySize:] {
		length, badLength := strconv.Atoi(string(directory[3:7]))
		start, badStart := strconv.Atoi(string(directory[7:entrySize]))
		if left -= length; badLength != nil || badStart != nil || length < 1 || start < 0 || start+length > len(data) || left < 0 {
			return nil, false
		}
		content := data[start : start+length]
		if bytes.IndexByte(content, fieldEnd) != length-1 || start > 0 && data[start-1] != fieldEnd {
			return nil, false
		}
		contents = append(contents, content[:length-1])
	}
	return contents, true
}

// fieldsByTerminator reads a record whose lengths overflowed, or were counted
// in characters, or before a change of character set.
func fieldsByTerminator(directory, data []byte) ([][]byte, bool) {
	count := len(directory) / entrySize
	if bytes.Count(data, []byte{fieldEnd}) != count {
		return nil, false
	}
	return bytes.Split(data, []byte{fieldEnd})[:count], true
}

func parseField(tag string, content []byte, decode func([]byte) string) Field {
	parts := bytes.Split(content, []byte{subfieldStart})
	if len(parts) == 1 && (tag[:2] == "00" || len(content) != 2 || !isDigits([]byte(tag))) {
		return Field{Tag: tag, Value: decode(content)}
	}
	field := Field{Tag: tag, Indicators: [2]byte(fixedWidth(string(parts[0]), 2))}
	if len(bytes.TrimSpace(parts[0])) > 2 { // Text whose subfield code was left out.
		field.Subfields = append(field.Subfields, Subfield{'a', decode(parts[0][2:])})
	}
	for _, part := range parts[1:] {
		if len(part) > 0 {
			field.Subfields = append(field.Subfields, Subfield{graphic(part[0]), decode(part[1:])})
		}
	}
	return field
}
