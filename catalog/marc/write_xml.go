package marc

import (
	"bytes"
	"encoding/xml"
	"io"
)

const xmlOpening = xml.Header + `<collection xmlns="http://www.loc.gov/MARC21/slim">` + "\n"

// XMLWriter writes a MARCXML collection.
type XMLWriter struct {
	out     io.Writer
	pending bytes.Buffer
}

// NewXMLWriter returns an XMLWriter that calls w.Write once for each record.
// The document is complete only after Close.
func NewXMLWriter(w io.Writer) *XMLWriter {
	writer := &XMLWriter{out: w}
	writer.pending.WriteString(xmlOpening)
	return writer
}

// Write writes one record, of any length.
func (w *XMLWriter) Write(record Record) error {
	w.put("<record>\n  <leader>", string(record.leader()), "</leader>\n")
	for _, field := range record.Fields {
		tag := string(fixedWidth(field.Tag, 3))
		if field.isControl() {
			w.put(`  <controlfield tag="`, tag, `">`, field.Value, "</controlfield>\n")
			continue
		}
		w.put(`  <datafield tag="`, tag, `" ind1="`, string(graphic(field.Indicators[0])), `" ind2="`, string(graphic(field.Indicators[1])), "\">\n")
		for _, subfield := range field.Subfields {
			w.put(`    <subfield code="`, string(graphic(subfield.Code)), `">`, subfield.Value, "</subfield>\n")
		}
		w.put("  </datafield>\n")
	}
	return w.flush("</record>\n")
}

// Close ends the collection. It does not close the underlying writer.
func (w *XMLWriter) Close() error { return w.flush("</collection>\n") }

// put takes markup and text in turn, and escapes the text.
func (w *XMLWriter) put(parts ...string) {
	for i, part := range parts {
		if i%2 == 0 {
			w.pending.WriteString(part)
		} else {
			_ = xml.EscapeText(&w.pending, []byte(writable(part))) // A Buffer never fails.
		}
	}
}

func (w *XMLWriter) flush(ending string) error {
	w.put(ending)
	_, err := w.pending.WriteTo(w.out)
	return err
}
