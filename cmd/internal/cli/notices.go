package cli

import (
	"errors"
	"fmt"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemon"
	"github.com/carrel-ils/carrel/cmd/internal/notices"
)

type noticesCommands struct {
	Notices struct {
		Test   testNoticeCommand   `cmd:"" help:"Send a test e-mail or SMS, with the flags of carrel serve."`
		Remind remindCommand       `cmd:"" help:"Remind members now of loans overdue or due within seven days. The daemon sends them."`
		List   listNoticesCommand  `cmd:"" help:"List the latest notices."`
		Retry  retryNoticesCommand `cmd:"" help:"Queue every failed notice again."`
	} `cmd:"" help:"Test, send and list notices to members."`
	Webhook webhookCommands `cmd:"" help:"Add, list, test and remove webhooks."`
}

type testNoticeCommand struct {
	To     string               `arg:"" help:"An e-mail address or a phone number."`
	Config daemon.NoticesConfig `embed:""`
}

func (c *testNoticeCommand) Run(in *invocation) error {
	senders, err := c.Config.Senders()
	if err != nil {
		return err
	}
	return in.create(func(a *app.App) error {
		_, err := notices.New(a, senders).Test(in.ctx, notices.TestRequest{To: c.To})
		if err == nil {
			_, err = fmt.Fprintf(in.stdout, "The test to %s was accepted. Check that it arrives.\n", c.To)
		}
		return err
	})
}

type remindCommand struct {
	Cards []string `arg:"" optional:"" help:"The cards of the members to remind."`
	All   bool     `help:"Remind everyone."`
}

func (c *remindCommand) Validate() error {
	if c.All == (len(c.Cards) > 0) {
		return errors.New("give either some cards or --all")
	}
	return nil
}

func (c *remindCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		reminded, err := notices.New(a, nil).Remind(in.ctx, notices.RemindRequest{All: c.All, Cards: c.Cards})
		if err == nil {
			_, err = fmt.Fprintln(in.stdout, reminded.Summary())
		}
		return err
	})
}

type listNoticesCommand struct {
	State notices.State `enum:",waiting,failed,sent,dropped,dismissed" default:"" placeholder:"STATE" help:"waiting, failed, sent, dropped or dismissed."`
	Card  string        `help:"Only this member's."`
	JSON  bool          `name:"json" help:"Print what GET /api/v1/notices returns."`
}

func (c *listNoticesCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		list, err := notices.New(a, nil).List(in.ctx, notices.ListRequest{State: c.State, Card: c.Card, Limit: circulation.MaxLimit})
		if err != nil {
			return err
		}
		if c.JSON {
			return printJSON(in, list)
		}
		if list.NextCursor != "" {
			fmt.Fprintf(in.stderr, "These are the latest %d of %d.\n", len(list.Items), list.Total)
		}
		rows := [][]string{{"ID", "QUEUED", "CARD", "KIND", "CHANNEL", "STATE", "PROBLEM"}}
		for _, n := range list.Items {
			rows = append(rows, []string{fmt.Sprint(n.ID), n.QueuedAt.Format(time.DateTime), n.Card, string(n.Kind), string(n.Channel), string(n.State), n.Problem})
		}
		return printTable(in, rows)
	})
}

type retryNoticesCommand struct{}

func (retryNoticesCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		retried, err := notices.New(a, nil).Retry(in.ctx, notices.FailedRequest{All: true})
		if err == nil {
			_, err = fmt.Fprintln(in.stdout, "Notices queued again:", retried.Changed)
		}
		return err
	})
}
