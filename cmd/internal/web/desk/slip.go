package desk

import (
	"html/template"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/bars"
)

type slipPage struct {
	slips.Slip
	Lines []slipLine
	Tools template.HTML
}

type slipLine struct {
	device.Line
	Bars template.HTML
}

func showSlip(v *web.Visit) error {
	ref, err := slips.Parse(v.R.PathValue("slip"))
	if err != nil {
		return err
	}
	var page slipPage
	if page.Slip, err = slips.Build(v.Context(), v.Site.App, ref); err != nil {
		return err
	}
	for _, line := range page.Content.Lines {
		shown := slipLine{Line: line}
		if line.Barcode {
			shown.Bars, _ = bars.SVG(line.Text) // A code that has no bars is still printed as text.
		}
		page.Lines = append(page.Lines, shown)
	}
	page.Tools = v.Blocks(web.SlipTools, web.Subject{Slip: ref})
	return v.Render(pages, "slip", page)
}
