package cli

import (
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemon"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/role"
)

type serveCommand struct {
	Daemon    daemon.Config `embed:""`
	Demo      bool          `help:"Open a sample library in a database of its own, and print its logins."`
	LogLevel  string        `enum:"debug,info,warn,error" default:"info" help:"debug also logs requests that only read."`
	LogFormat string        `enum:"text,json" default:"text" help:"text or json."`
}

// Near softMemoryLimit the daemon collects garbage sooner, rather than grow.
const softMemoryLimit = 150 << 20

func (c *serveCommand) Run(in *invocation) error {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	var level slog.Level
	if err := level.UnmarshalText([]byte(c.LogLevel)); err != nil {
		return err
	}
	var handler slog.Handler = slog.NewTextHandler(in.stderr, &slog.HandlerOptions{Level: level})
	if c.LogFormat == "json" {
		handler = slog.NewJSONHandler(in.stderr, &slog.HandlerOptions{Level: level})
	}
	options := app.Options{Location: in.DB, Log: slog.New(front.WithRequestIDs(handler))}
	serve := func(a *app.App) error {
		d, err := daemon.New(in.ctx, a, c.Daemon, in.stdout)
		if err != nil {
			return err
		}
		fmt.Fprintf(in.stdout, "Carrel is listening on %s. Open %s\n", d.Addr(), a.BaseURL)
		go debug.FreeOSMemory() // Parsing the templates leaves garbage that an idle daemon would keep.
		return d.Run(audit.WithActor(in.ctx, audit.Actor{Name: "system", Role: role.Admin}))
	}
	if c.Demo {
		return in.withDemo(options, serve)
	}
	return in.with(options, serve)
}
