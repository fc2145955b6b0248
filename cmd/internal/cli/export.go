package cli

import (
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/exporter"
	"github.com/carrel-ils/carrel/policy/calendar"
)

type exportCommand struct {
	Kind    string        `arg:"" enum:"catalog,catalogue,members,loans,ledger" help:"catalog, members, loans or ledger."`
	Format  string        `enum:"csv,marc,marcxml" default:"csv" help:"csv; for the catalogue also marc or marcxml."`
	Excel   bool          `help:"Begin CSV with the byte-order mark that Excel needs to read accents."`
	History bool          `help:"With loans, add those that have ended."`
	From    calendar.Date `placeholder:"YYYY-MM-DD" help:"The ledger's first day."`
	To      calendar.Date `placeholder:"YYYY-MM-DD" help:"The ledger's last day."`
}

func (c *exportCommand) options() exporter.Options {
	return exporter.Options{Kind: strings.TrimSuffix(c.Kind, "ue"), Format: c.Format, History: c.History, From: c.From, To: c.To, ForSpreadsheet: c.Excel}
}

// AfterApply makes flags that do not go together a wrong usage.
func (c *exportCommand) AfterApply() error { return c.options().Check() }

func (c *exportCommand) Run(in *invocation) error {
	options := c.options()
	options.Warn = func(warning string) { fmt.Fprintln(in.stderr, "warning:", warning) }
	return in.open(func(a *app.App) error { return exporter.Write(in.ctx, a.Library, in.stdout, options) })
}
