// Package labels has the pages that print barcode labels and members' cards.
package labels

import (
	"embed"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/bars"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates static
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages. A long list does not fit in an address, so it can be posted too.
func Add(site *web.Site) {
	site.Add(
		web.Get("/labels", role.Clerk, showLabels), web.Post("/labels", role.Clerk, showLabels),
		web.Get("/cards", role.Clerk, showCards), web.Post("/cards", role.Clerk, showCards),
	)
	site.AddLink(web.Link{Area: web.Collection, Label: "Labels", Path: "/labels"}, web.Link{Area: web.People, Label: "Cards", Path: "/cards"})
	site.AddStyle(files, "static/labels.css")
}

const mostAtOnce = 1000

// perSheet gives the labels on each kind of paper that labels.css lays out.
var perSheet = map[string]int{"a4": 21, "letter": 30, "roll": 1}

// label is a copy's or a member's. The zero value leaves a place blank.
type label struct {
	Code, Name, Detail string
	Bars               template.HTML
}

// describeAll makes a label for each line of the field "barcodes", and marks the codes that have none.
func describeAll(v *web.Visit, describe func(code string) (label, error)) (all []label, err error) {
	codes := v.Lines("barcodes")
	if len(codes) > mostAtOnce {
		v.Mistake(fault.Invalid("barcodes", "That is too many for one run.").Then("Print up to %d at a time.", mostAtOnce))
		codes = nil
	}
	for _, code := range codes {
		l, err := describe(code)
		if err == nil {
			l.Bars, err = bars.SVG(l.Code)
		}
		switch {
		case err == nil:
			all = append(all, l)
		case front.Status(fault.From(err).Code) >= http.StatusInternalServerError:
			return nil, err
		default:
			v.Mistake(fault.From(err).On("barcodes"))
		}
	}
	if err := v.Mistakes(); err != nil {
		v.Refuse(err)
	}
	return all, nil
}

func showLabels(v *web.Visit) error {
	barcodes := v.Fields("copy")
	if v.Field("title") != "" {
		title, err := v.Library.Title(v.Context(), circulation.TitleRequest{TitleID: int64(v.Int("title"))})
		if err != nil {
			return err
		}
		for _, c := range title.Copies {
			barcodes = append(barcodes, c.Barcode)
		}
	}
	v.Fill("barcodes", strings.Join(barcodes, "\n"))
	if perSheet[v.Field("paper")] == 0 {
		v.Set("paper", "a4")
	}
	size := perSheet[v.Field("paper")]
	used := make([]label, max(0, min(v.Int("skip"), size-1)))
	all, err := describeAll(v, func(barcode string) (label, error) {
		c, err := v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: barcode})
		return label{Code: c.Barcode, Name: c.Title.Name, Detail: c.CallNumber}, err
	})
	if err != nil {
		return err
	}
	if len(all) > 0 {
		all = append(used, all...)
	}
	return v.Render(pages, "labels", slices.Collect(slices.Chunk(all, size)))
}

func showCards(v *web.Visit) error {
	v.Fill("barcodes", strings.Join(v.Fields("card"), "\n"))
	all, err := describeAll(v, func(card string) (label, error) {
		m, err := v.Library.Member(v.Context(), circulation.MemberRequest{Card: card})
		return label{Code: m.Card, Name: m.Name(), Detail: web.Words(m.Class)}, err
	})
	if err != nil {
		return err
	}
	return v.Render(pages, "cards", all)
}
