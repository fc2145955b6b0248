package table

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
)

type sheetRows struct {
	book *workbook
	part *part
	line int
}

func (b *workbook) rows(one sheet) (rows, error) {
	opened, err := b.open(one.part, MaxUnpacked)
	return &sheetRows{book: b, part: opened}, err
}

func (s *sheetRows) done() float64 {
	return float64(s.part.InputOffset()) / float64(max(1, s.part.size))
}

func (s *sheetRows) next() (Row, error) {
	start, err := s.part.seek("row")
	if err != nil {
		return Row{}, err
	}
	number, _ := strconv.Atoi(attribute(start, "r"))
	s.line = max(s.line+1, number)
	row := Row{Line: s.line}
	for column, size := 0, 0; ; {
		token, err := s.part.RawToken()
		if err != nil {
			return Row{}, unreadable(err, s.line)
		}
		switch token := token.(type) {
		case xml.EndElement:
			if token.Name.Local == "row" {
				return row, nil
			}
		case xml.StartElement:
			if token.Name.Local != "c" {
				continue
			}
			column = max(column+1, columnNumber(attribute(token, "r")))
			cell, err := s.cell(token)
			switch size += len(cell); {
			case err != nil:
				return Row{}, unreadable(err, s.line)
			case size > MaxRowSize:
				return Row{}, rowTooLong(s.line)
			case cell != "" && column > MaxColumns:
				return Row{}, tooManyColumns(s.line)
			case cell != "":
				row.Cells = append(append(row.Cells, make([]string, column-1-len(row.Cells))...), cell)
			}
		}
	}
}

// cell gives a formula's last result, and never evaluates one.
func (s *sheetRows) cell(start xml.StartElement) (string, error) {
	kind := attribute(start, "t")
	style, _ := strconv.Atoi(attribute(start, "s"))
	value, err := s.part.text("c")
	switch {
	case err != nil || value == "":
		return "", err
	case kind == "s":
		value, err = s.book.texts.get(value)
	case kind == "b":
		value = strconv.FormatBool(value == "1")
	case kind == "" || kind == "n":
		value = s.book.number(value, style)
	}
	return clean(value), err
}

// columnNumber gives 28 for the reference AB7.
func columnNumber(reference string) (number int) {
	for _, r := range reference[:min(len(reference), 4)] {
		if isASCIILetter(r) {
			number = number*26 + int(r|0x20-'a') + 1
		}
	}
	return number
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// seek finds the next element with a name, and gives it a fresh allowance.
func (p *part) seek(name string) (xml.StartElement, error) {
	for {
		p.allowance = 4 * MaxRowSize
		token, err := p.RawToken()
		if errors.Is(err, io.EOF) {
			return xml.StartElement{}, io.EOF
		} else if err != nil {
			return xml.StartElement{}, unreadable(err, 0)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == name {
			return start, nil
		}
	}
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// text joins the values and runs of text up to the end of an element, without
// the phonetic guides of Japanese.
func (p *part) text(element string) (string, error) {
	var text strings.Builder
	wanted, phonetic := false, false
	for {
		token, err := p.RawToken()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			phonetic = phonetic || token.Name.Local == "rPh"
			wanted = !phonetic && (token.Name.Local == "v" || token.Name.Local == "t")
		case xml.CharData:
			if wanted {
				text.Write(token)
			}
		case xml.EndElement:
			wanted, phonetic = false, phonetic && token.Name.Local != "rPh"
			if token.Name.Local == element {
				return escapedCharacter.ReplaceAllStringFunc(text.String(), func(escaped string) string {
					point, _ := strconv.ParseUint(escaped[2:6], 16, 16)
					return string(rune(point))
				}), nil
			}
		}
	}
}

func unreadable(err error, line int) error {
	switch {
	case errors.Is(err, errOverAllowance):
		return rowTooLong(line)
	case errors.Is(err, io.EOF):
		err = io.ErrUnexpectedEOF
	}
	return damagedWorkbook(err)
}
