// Package cli is the carrel command. Results go to standard output, and progress and warnings to standard error.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"os/user"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

// globals are the flags of every command.
type globals struct {
	DB      string `name:"db" default:"carrel.db" placeholder:"FILE|URL" help:"A SQLite file, or a postgres:// URL (${default})."`
	Config  string `placeholder:"FILE" help:"A YAML file of settings, each under its flag's name."`
	DataDir string `placeholder:"DIR" help:"Where the key for national ids and the backups are kept: beside a SQLite file, unless given."`
}

// commands lists them all. Each has a method Run(*invocation) error.
type commands struct {
	Globals globals `embed:""`

	Serve    serveCommand     `cmd:"" help:"Run the daemon: pages, API and scheduled work."`
	Policy   policyCommands   `cmd:"" help:"Apply, check, test, explain and simulate lending rules."`
	Search   searchCommand    `cmd:"" help:"Search the catalogue."`
	Files    filesCommands    `embed:""`
	Token    tokenCommands    `cmd:"" help:"Make, list and revoke API tokens."`
	Web      webCommands      `embed:""`
	Devices  devicesCommands  `embed:""`
	Notices  noticesCommands  `embed:""`
	Payments paymentsCommands `embed:""`
	SignIn   signInCommands   `embed:""`
	Verify   verifyCommand    `cmd:"" help:"Check every invariant of the stored data."`
	Version  versionCommand   `cmd:"" help:"Print the version."`
}

// The exit statuses.
const (
	done       = 0
	failed     = 1
	wrongUsage = 2
)

// errReported ends a command with status 1 after it has said why itself.
var errReported = errors.New("reported")

func newParser(all *commands, options ...kong.Option) *kong.Kong {
	return kong.Must(all, append(options, kong.Name("carrel"), kong.DefaultEnvars("CARREL"),
		kong.Description("Library circulation. Every flag can also be a CARREL_* variable, or a line of the --config file."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))...)
}

// Parser returns the command's grammar, for the tests that hold it to its promises.
func Parser() *kong.Kong { return newParser(new(commands)) }

// Main runs the command line, and returns the exit status.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal stops the program at once.
	context.AfterFunc(ctx, stop)

	// Kong would take a variable that is set but empty for a value.
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "CARREL_") && value == "" {
			_ = os.Unsetenv(name)
		}
	}
	var all commands
	file := new(configFile)
	parser := newParser(&all, kong.Resolvers(file))
	if len(args) == 0 || args[0] == "help" {
		args = append(args[min(1, len(args)):], "--help")
	}
	parsed, err := parser.Parse(args)
	if err = cmp.Or(file.err, err); err != nil {
		fmt.Fprintf(os.Stderr, "carrel: %v\nSee carrel --help.\n", err)
		return wrongUsage
	}
	ctx = audit.WithActor(ctx, audit.Actor{Name: operator(), Role: role.Admin})
	switch err := parsed.Run(&invocation{ctx, all.Globals, os.Stdin, os.Stdout, os.Stderr}); {
	case err == nil:
		return done
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "carrel: interrupted")
	case !errors.Is(err, errReported):
		fmt.Fprintln(os.Stderr, storage.Fault(err))
	}
	return failed
}

// operator names whoever ran the command, for the audit log.
func operator() string {
	if current, err := user.Current(); err == nil {
		return "command line (" + strings.ToValidUTF8(current.Username, "?") + ")"
	}
	return "command line"
}
