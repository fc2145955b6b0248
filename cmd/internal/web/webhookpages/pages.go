// Package webhookpages has the administrator's pages for webhooks.
package webhookpages

import (
	"context"
	"embed"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/webhooks"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var templates = web.MustParse(files)

type pages struct{ hooks *webhooks.Service }

// Add serves the pages.
func Add(site *web.Site, service *webhooks.Service) {
	const one = webhooks.PagePath + "/{id}"
	p := pages{service}
	site.Add(
		web.Get(webhooks.PagePath, role.Admin, p.showList),
		web.Post(webhooks.PagePath, role.Admin, p.add).Or(p.showList),
		web.Get(one, role.Admin, p.showOne),
		web.Post(one, role.Admin, p.save).Or(p.showOne),
		web.Post(one+"/test", role.Admin, act(service.Test, "The receiver accepted the test.")).Or(p.showOne),
		web.Post(one+"/retry", role.Admin, act(p.retry, "It is being tried again.")).Or(p.showOne),
		web.Post(one+"/skip", role.Admin, act(service.Skip, "The failing event will be skipped.")).Or(p.showOne),
		web.Post(one+"/rotate", role.Admin, act(service.Rotate, "There is a new secret. The old one also signs for a day.")).Or(p.showOne),
		web.Post(one+"/remove", role.Admin, p.remove).Or(p.showOne),
	)
	site.AddLink(web.Link{Area: web.Administration, Label: "Webhooks", Path: webhooks.PagePath})
}

func requested(v *web.Visit) webhooks.Request { return webhooks.Request{WebhookID: v.ID("id")} }

func pathOf(id int64) string { return fmt.Sprint(webhooks.PagePath, "/", id) }

func typedEvents(v *web.Visit) []string {
	return strings.Fields(strings.ReplaceAll(v.Field("events"), ",", " "))
}

func (p pages) showList(v *web.Visit) error {
	all, err := p.hooks.List(v.Context())
	if err != nil {
		return err
	}
	return v.Render(templates, "list", all)
}

func (p pages) add(v *web.Visit) error {
	next := webhooks.PagePath
	_, err := v.Once(func() error {
		added, err := p.hooks.Add(v.Context(), webhooks.AddRequest{URL: v.Field("url"), Events: typedEvents(v)})
		next = pathOf(added.ID)
		return err
	})
	if err != nil {
		return err
	}
	return v.Done(next, "The webhook is added. Give its secret to the receiver, then send a test.")
}

func (p pages) showOne(v *web.Visit) error {
	hook, err := p.hooks.Get(v.Context(), requested(v))
	if err != nil {
		return err
	}
	secret, err := p.hooks.Secret(v.Context(), requested(v))
	if err != nil {
		return err
	}
	v.Fill("url", hook.URL)
	v.Fill("events", strings.Join(hook.Events, ", "))
	v.Tick("paused", hook.Paused)
	return v.Render(templates, "webhook", webhooks.WithSecret{Webhook: hook, Secret: secret})
}

func (p pages) save(v *web.Visit) error {
	saved, err := p.hooks.Update(v.Context(), webhooks.UpdateRequest{WebhookID: v.ID("id"), URL: new(v.Field("url")), Events: new(typedEvents(v)), Paused: new(v.Checked("paused"))})
	if err != nil {
		return err
	}
	return v.Done(pathOf(saved.ID), "The webhook is saved.")
}

func (p pages) retry(ctx context.Context, request webhooks.Request) (webhooks.Webhook, error) {
	return p.hooks.Update(ctx, webhooks.UpdateRequest{WebhookID: request.WebhookID, Paused: new(false)})
}

// act is the handler of a button that makes one call, once however often it is clicked.
func act[Result any](call func(context.Context, webhooks.Request) (Result, error), done string) web.Handler {
	return func(v *web.Visit) error {
		_, err := v.Once(func() error {
			_, err := call(v.Context(), requested(v))
			return err
		})
		if err != nil {
			return err
		}
		return v.Done(pathOf(v.ID("id")), done)
	}
}

func (p pages) remove(v *web.Visit) error {
	if !v.Checked("sure") {
		return fault.Invalid("sure", "Removing a webhook cannot be undone.").Then("Tick the box to go ahead.")
	}
	if _, err := p.hooks.Remove(v.Context(), requested(v)); err != nil {
		return err
	}
	return v.Done(webhooks.PagePath, "The webhook is removed.")
}
