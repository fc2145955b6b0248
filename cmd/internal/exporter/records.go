package exporter

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/bib"
)

func catalogRecords(ctx context.Context, l *circulation.Library, w io.Writer, options Options) error {
	if options.Format == "marcxml" {
		records := marc.NewXMLWriter(w)
		if err := each(ctx, l.ExportTitles, func(t circulation.PortableTitle) error { return records.Write(bib.Record(t)) }); err != nil {
			return err
		}
		return records.Close()
	}
	records := marc.NewWriter(w)
	return each(ctx, l.ExportTitles, func(t circulation.PortableTitle) error {
		record := bib.Record(t)
		err := records.Write(record)
		if !errors.Is(err, marc.ErrTooLong) {
			return err
		}
		fitted, dropped := bib.Fit(record)
		if dropped > 0 && options.Warn != nil {
			options.Warn(fmt.Sprintf("Title %d is too long for binary MARC, so %d of its fields were left out. MARCXML holds them all.", t.ID, dropped))
		}
		for _, part := range fitted {
			if err := records.Write(part); err != nil {
				return err
			}
		}
		return nil
	})
}
