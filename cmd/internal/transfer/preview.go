package transfer

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

const previewRows = 200

func preview(v *web.Visit, up *upload) (importer.Report, error) {
	options := up.options()
	options.Sample = previewRows
	return up.read(v.Context(), v.Site.App, options)
}

type previewPage struct {
	Upload *upload
	Report importer.Report
	// Failure says why the file cannot be imported as it stands.
	Failure        string
	Rows           int
	Columns, Codes []question
	// Unsettled is set when it is the file's spelling that needs an answer.
	Unsettled bool
}

// question is one select of the form.
type question struct {
	Name, Label, None, Help string
	Options                 []web.Option
}

func showPreview(v *web.Visit, up *upload) error {
	report, err := preview(v, up)
	page := previewPage{Upload: up, Report: report, Failure: explain(v.Context(), v.Site.App, err), Rows: previewRows}
	var codes []importer.Code
	up.change(func() {
		up.choices.offer(v, report)
		codes = slices.Clone(up.choices.listed)
	})
	page.Unsettled = err != nil && fault.From(err).Field != "map" || slices.ContainsFunc(settingNames, func(name string) bool { return v.Field(name) != "" })
	var fields []web.Option
	for _, field := range importer.Fields(up.Kind) {
		fields = append(fields, web.Option{Value: field, Label: strings.ReplaceAll(web.Words(field), "Isbn", "ISBN")})
	}
	for place, column := range report.Columns {
		example := web.T("Empty in the first rows.")
		if column.Field == "national_id" {
			example = web.T("Not shown.")
		} else if column.Example != "" {
			example = web.T("Such as: %.60s", column.Example)
		}
		page.Columns = append(page.Columns, question{columnInput(place), column.Name, web.T("Not used"), example, fields})
	}
	for place, code := range codes {
		q, err := codeQuestion(v, up.Kind, code)
		if err != nil {
			return err
		}
		q.Name = codeInput(place)
		page.Codes = append(page.Codes, q)
	}
	return v.Render(pages, "import-preview", page)
}

func codeQuestion(v *web.Visit, kind importer.Kind, code importer.Code) (q question, err error) {
	q.Label = web.T("%s “%s”", web.Words(code.Field), code.Code)
	switch code.Field {
	case "class":
		q.None, q.Options = web.T("The usual class"), web.Page{Visit: v}.Classes()
	case "status":
		q.None = web.T("Not known: count as available")
		for _, status := range []catalog.Status{catalog.Available, catalog.Reference, catalog.Missing, catalog.Lost, catalog.Withdrawn} {
			q.Options = append(q.Options, web.Option{Value: string(status), Label: web.Words(status)})
		}
	default:
		if q.None = web.T("Leave out"); kind == importer.Catalog {
			q.None = web.T("Add as new")
		}
		q.Options, err = v.Choices(catalog.List(code.Field))
	}
	return q, err
}
