// Package paypages is the pages of card payments.
package paypages

import (
	"embed"

	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

type handlers struct{ stripe *payments.Stripe }

const adminPath = "/admin/payments"

// Add adds the pages. Without Stripe, there is only the one that tells an administrator how to turn it on.
func Add(site *web.Site, stripe *payments.Stripe) {
	h := handlers{stripe}
	site.Add(web.Get(adminPath, role.Admin, h.showSetUp))
	site.AddLink(web.Link{Area: web.Administration, Label: "Stripe", Path: adminPath})
	if stripe == nil {
		return
	}
	const one = payments.ListPath + "/{id}"
	site.Add(
		web.Post(adminPath, role.Admin, h.check).Or(h.showSetUp),
		web.Get(payments.PayPath, role.Member, h.showAmount),
		web.Post(payments.PayPath, role.Member, h.begin).Or(h.showAmount),
		web.Get(payments.ResultPath+"{id}", role.Member, h.showResult),
		web.Get(payments.ListPath, role.Librarian, h.showList),
		web.Post(payments.ListPath, role.Librarian, h.reconcile).Or(h.showList),
		web.Get(one, role.Librarian, h.showPayment),
		web.Post(one, role.Librarian, h.refund).Or(h.showPayment),
	)
	site.AddLink(web.Link{Area: web.Reports, Label: "Card payments", Path: payments.ListPath})
	site.AddBlock(web.AccountFines, h.offer)
}

type setUpPage struct {
	On       bool
	Webhook  string
	Events   []string
	Findings []string
}

func (h handlers) showSetUp(v *web.Visit) error { return h.renderSetUp(v, nil) }

func (h handlers) renderSetUp(v *web.Visit, findings []string) error {
	return v.Render(pages, "setup", setUpPage{h.stripe != nil, v.Site.App.BaseURL + payments.WebhookPath, stripepay.Events(), findings})
}

func (h handlers) check(v *web.Visit) error {
	checked, err := h.stripe.Check(v.Context())
	if err != nil {
		return err
	}
	return h.renderSetUp(v, checked.Findings)
}
