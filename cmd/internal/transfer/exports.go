package transfer

import (
	"cmp"

	"github.com/carrel-ils/carrel/cmd/internal/exporter"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

func chooseExport(v *web.Visit) error { return v.Render(pages, "export", nil) }

func sendExport(v *web.Visit) error {
	options := exporter.Options{Kind: v.Field("kind"), Format: v.Field("format"), History: v.Checked("history"), From: v.Date("from"), To: v.Date("to"), ForSpreadsheet: true}
	if err := cmp.Or(v.Mistakes(), options.Check()); err != nil {
		return err
	}
	return exporter.Write(v.Context(), v.Library, v.Download(options.File(v.Today())), options)
}
