package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/webhooks"
)

type webhookCommands struct {
	Add    addWebhookCommand    `cmd:"" help:"Add a webhook, and print its secret."`
	List   listWebhooksCommand  `cmd:"" help:"List the webhooks, with their backlogs."`
	Test   testWebhookCommand   `cmd:"" help:"Post a test event now."`
	Remove removeWebhookCommand `cmd:"" help:"Remove a webhook."`
}

type addWebhookCommand struct {
	URL    string   `arg:"" help:"Where to post: https://, or http:// to loopback."`
	Events []string `placeholder:"TYPE" help:"Types such as hold.ready, or groups such as loan. All, unless given."`
}

func (c *addWebhookCommand) Run(in *invocation) error {
	return in.create(func(a *app.App) error {
		added, err := webhooks.New(a).Add(in.ctx, webhooks.AddRequest{URL: c.URL, Events: c.Events})
		if err == nil {
			fmt.Fprintf(in.stderr, "Webhook %d is added. Its secret:\n", added.ID)
			_, err = fmt.Fprintln(in.stdout, added.Secret)
		}
		return err
	})
}

type listWebhooksCommand struct{}

func (listWebhooksCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		all, err := webhooks.New(a).List(in.ctx)
		if err != nil {
			return err
		}
		rows := [][]string{{"ID", "URL", "EVENTS", "WAITING", "STATE"}}
		for _, hook := range all {
			state := cmp.Or(hook.Problem, "on")
			if hook.Paused {
				state = strings.TrimSpace("paused " + hook.Problem)
			}
			rows = append(rows, []string{fmt.Sprint(hook.ID), hook.URL, cmp.Or(strings.Join(hook.Events, ","), "all"), fmt.Sprint(hook.Backlog), state})
		}
		return printTable(in, rows)
	})
}

type webhookNumber struct {
	ID int64 `arg:"" help:"Its number in carrel webhook list."`
}

type testWebhookCommand webhookNumber

func (c *testWebhookCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		_, err := webhooks.New(a).Test(in.ctx, webhooks.Request{WebhookID: c.ID})
		if err == nil {
			_, err = fmt.Fprintln(in.stdout, "The receiver accepted the test.")
		}
		return err
	})
}

type removeWebhookCommand webhookNumber

func (c *removeWebhookCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		_, err := webhooks.New(a).Remove(in.ctx, webhooks.Request{WebhookID: c.ID})
		return err
	})
}
