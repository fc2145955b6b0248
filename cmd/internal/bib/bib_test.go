package bib_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/bib"
	"github.com/carrel-ils/carrel/policy/text"
)

func TestTitlesLoseOnlyTheCataloguersPunctuation(t *testing.T) {
	for written, want := range map[string]string{
		"Emma /": "Emma", "Emma.": "Emma", "Emma. --.": "Emma", "Emma : /": "Emma", "Why?": "Why?", "And then...": "And then...",
		"Made in the U.S.A.": "Made in the U.S.A.", "Monsters, Inc.": "Monsters, Inc.", "/": bib.Untitled,
	} {
		record := marc.Record{Fields: []marc.Field{{Tag: "245", Subfields: []marc.Subfield{{Code: 'a', Value: written}}}}}
		if details, _ := bib.Details(record); details.Name != want {
			t.Errorf("%q became %q, want %q", written, details.Name, want)
		}
	}
}

// FuzzRecord takes any record in and out again, with its title edited, and wants binary MARC to hold what Fit returns.
func FuzzRecord(f *testing.F) {
	seed := bib.Record(circulation.PortableTitle{
		ID: 1, Copies: []circulation.PortableCopy{{CopyDetails: catalog.CopyDetails{Barcode: "1", Note: "x"}, Status: catalog.Lost}},
		TitleDetails: catalog.TitleDetails{Name: "Emma : a novel /", Authors: []string{"Austen"}, ISBNs: []string{"9780195153446"}, Year: 1815, Language: "eng", Pages: 3},
	})
	own, _ := seed.MarshalBinary()
	f.Add(own, "Emma")
	f.Add(bytes.Replace(own, []byte("Carrel"), []byte("Others"), 1), "fre")
	f.Fuzz(func(t *testing.T, data []byte, edit string) {
		record, err := marc.NewReader(bytes.NewReader(data)).Read()
		if err != nil || text.Check("edit", edit) != nil {
			return
		}
		stored, _ := record.MarshalBinary()
		title := circulation.PortableTitle{MARC: string(stored), Key: bib.Identity(record)}
		title.TitleDetails, _ = bib.Details(record)
		title.Name, title.Language, title.Authors = edit, edit, append(title.Authors, edit)
		for _, item := range bib.Items(record) {
			title.Copies = append(title.Copies, item.PortableCopy)
		}
		fitted, _ := bib.Fit(bib.Record(title))
		for _, part := range fitted {
			if err := marc.NewWriter(io.Discard).Write(part); errors.Is(err, marc.ErrTooLong) {
				t.Error(err)
			}
		}
	})
}
