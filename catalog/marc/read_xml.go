package marc

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// xmlReader takes records from wherever they are in the document and under any
// prefix, so the answers of OAI-PMH and SRU servers are read too. Entities that
// a document declares are never expanded.
type xmlReader struct {
	in      *xmlInput
	decoder *xml.Decoder
}

func newXMLReader(in *bufio.Reader, head []byte) *xmlReader {
	x := &xmlReader{in: newXMLInput(in, head)}
	x.restart()
	return x
}

// restart makes a decoder that has forgotten any syntax error.
func (x *xmlReader) restart() {
	x.decoder = xml.NewDecoder(x.in)
	x.decoder.Strict = false
	x.decoder.Entity = xml.HTMLEntity
	x.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
}

func (x *xmlReader) read(source *Source) (Record, error) {
	var built recordBuilder
	var damage string
	x.in.forget()
	for {
		token, err := x.decoder.RawToken()
		source.Raw = x.in.kept
		switch {
		case errors.Is(x.in.err, errTooLarge):
			return Record{}, tooLarge(source)
		case err != nil && errors.Is(x.in.err, io.EOF) && built.open:
			return Record{}, &DamagedError{"The file ends in the middle of this record."}
		case err != nil && x.in.err != nil:
			return Record{}, x.in.err
		case err != nil:
			if built.open && damage == "" {
				damage = fmt.Sprintf("The XML is broken at line %d.", x.in.line)
			}
			x.restart()
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == "record" && len(built.Fields) == 0 {
				built, damage = recordBuilder{open: true}, ""
				x.in.keepFrom(bytes.LastIndexByte(x.in.kept, '<'))
				source.Line = x.in.line
			} else if problem := built.start(token); damage == "" {
				damage = problem
			}
		case xml.CharData:
			built.text.Write(token)
		case xml.EndElement:
			if token.Name.Local != "record" {
				built.end(token.Name.Local)
			} else if len(built.Fields) > 0 || damage != "" {
				return x.finish(built.Record, damage, source)
			} else {
				built.open = false
			}
		}
		if !built.open && len(x.in.kept) > MaxRecordSize/2 {
			x.in.keepFrom(len(x.in.kept) - 1)
		}
	}
}

func (x *xmlReader) finish(record Record, damage string, source *Source) (Record, error) {
	if damage != "" {
		return Record{}, &DamagedError{damage}
	}
	if x.in.stray > 0 {
		source.warn("Some bytes (%d) are not UTF-8, and were read as Windows-1252; check the record's accents.", x.in.stray)
	}
	return record, nil
}

type recordBuilder struct {
	Record
	open bool
	// within names the element whose text is being gathered.
	within string
	text   strings.Builder
}

// start returns what is wrong with the element, if anything is.
func (b *recordBuilder) start(element xml.StartElement) (problem string) {
	name := element.Name.Local
	attribute := func(wanted string, width int) []byte {
		for _, attr := range element.Attr {
			if attr.Name.Local == wanted {
				return fixedWidth(attr.Value, width)
			}
		}
		return fixedWidth("", width)
	}
	switch {
	case !b.open:
		return ""
	case name == "record":
		return "The record has no end tag, so it runs into the next one."
	case b.within != "":
		return fmt.Sprintf("The text of a %s holds the tag <%s>.", b.within, name)
	case name == "datafield":
		indicators := [2]byte{attribute("ind1", 1)[0], attribute("ind2", 1)[0]}
		b.Fields = append(b.Fields, Field{Tag: string(attribute("tag", 3)), Indicators: indicators})
		return ""
	case name == "controlfield":
		b.Fields = append(b.Fields, Field{Tag: string(attribute("tag", 3))})
	case name == "subfield" && len(b.Fields) > 0:
		field := &b.Fields[len(b.Fields)-1]
		field.Subfields = append(field.Subfields, Subfield{Code: attribute("code", 1)[0]})
	case name != "leader":
		return ""
	}
	b.within = name
	b.text.Reset()
	return ""
}

func (b *recordBuilder) end(name string) {
	text := b.text.String()
	b.text.Reset()
	if name != b.within {
		return
	}
	b.within = ""
	switch name {
	case "leader":
		b.Leader = string(fixedWidth(text, leaderSize))
	case "controlfield":
		b.Fields[len(b.Fields)-1].Value = text
	case "subfield":
		subfields := b.Fields[len(b.Fields)-1].Subfields
		subfields[len(subfields)-1].Value = text
	}
}
