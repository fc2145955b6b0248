package cli

import (
	"cmp"
	"fmt"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
)

type devicesCommands struct {
	Terminal terminalCommands `cmd:"" help:"Make, list, change and revoke the logins of SIP2 machines."`
}

type terminalCommands struct {
	Create createTerminalCommand `cmd:"" help:"Make a SIP2 login, and print its password. It cannot be read again."`
	List   listTerminalsCommand  `cmd:"" help:"List the terminals."`
	Change changeTerminalCommand `cmd:"" help:"Change the settings that are given, and keep the password."`
	Revoke revokeTerminalCommand `cmd:"" help:"End a terminal's login at once."`
}

// terminalFlags are nil where they were not given.
type terminalFlags struct {
	Name            string  `arg:"" help:"What the machine logs in with, such as kiosk-1."`
	Branch          *string `placeholder:"CODE" help:"Where the machine stands. Without it, the machine's own location code counts."`
	Encoding        *string `placeholder:"NAME" help:"utf-8 (the default), cp850, latin-1, cp1252 or ascii."`
	RequirePIN      *bool   `name:"require-pin" negatable:"" help:"Refuse a member who gives no PIN."`
	IgnoreChecksums *bool   `negatable:"" help:"For a machine that computes them wrongly."`
	CRLF            *bool   `name:"crlf" negatable:"" help:"End replies with CR LF, not CR alone."`
}

func (f terminalFlags) over(s terminals.Settings) terminals.Settings {
	return terminals.Settings{
		Branch: *cmp.Or(f.Branch, &s.Branch), Encoding: *cmp.Or(f.Encoding, &s.Encoding), RequirePIN: *cmp.Or(f.RequirePIN, &s.RequirePIN),
		IgnoreChecksums: *cmp.Or(f.IgnoreChecksums, &s.IgnoreChecksums), CRLF: *cmp.Or(f.CRLF, &s.CRLF),
	}
}

type createTerminalCommand struct {
	Flags terminalFlags `embed:""`
}

func (c *createTerminalCommand) Run(in *invocation) error {
	return in.create(func(a *app.App) error {
		request := terminals.CreateRequest{Name: c.Flags.Name, Password: secrets.New(), Settings: c.Flags.over(terminals.Settings{})}
		if _, err := terminals.Create(in.ctx, a, request); err != nil {
			return err
		}
		_, err := fmt.Fprintln(in.stdout, request.Password)
		return err
	})
}

type listTerminalsCommand struct{}

func (listTerminalsCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		all, err := terminals.List(in.ctx, a)
		if err != nil {
			return err
		}
		rows := [][]string{{"NAME", "BRANCH", "LAST LOGIN", "SETTINGS"}}
		for _, terminal := range all {
			lastLogin := "never"
			if !terminal.LastLoginAt.IsZero() {
				lastLogin = terminal.LastLoginAt.Local().Format("2006-01-02 15:04")
			}
			rows = append(rows, []string{terminal.Name, cmp.Or(terminal.Branch, "-"), lastLogin, terminal.Summary()})
		}
		return printTable(in, rows)
	})
}

type changeTerminalCommand struct {
	Flags terminalFlags `embed:""`
}

func (c *changeTerminalCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		terminal, err := terminals.Find(in.ctx, a, c.Flags.Name)
		if err == nil {
			_, err = terminals.Change(in.ctx, a, terminal.Name, c.Flags.over(terminal.Settings))
		}
		return err
	})
}

type revokeTerminalCommand struct {
	Name string `arg:"" help:"Its name in carrel terminal list."`
}

func (c *revokeTerminalCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		_, err := terminals.Revoke(in.ctx, a, c.Name)
		return err
	})
}
