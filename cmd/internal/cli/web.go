package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/demo"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/policy/fault"
)

type webCommands struct {
	Password passwordCommands `cmd:"" help:"Help someone who cannot log in."`
}

type passwordCommands struct {
	Reset resetPasswordCommand `cmd:"" help:"Print a new first password, end the person's sessions and lift any lock-out."`
}

type resetPasswordCommand struct {
	Who string `arg:"" help:"A login, a card or an e-mail address."`
}

func (c *resetPasswordCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		l := logins.New(a)
		m, err := l.Find(in.ctx, c.Who)
		if err != nil || m.ID == 0 {
			return cmp.Or(err, error(fault.New(fault.MemberNotFound, "Nobody has the login, card or e-mail address %q.", c.Who).Then("See the cards with carrel export members.")))
		}
		issued, err := l.Reset(in.ctx, m.ID)
		if err != nil {
			return err
		}
		fmt.Fprintf(in.stderr, "%s can log in as %s with this password, and must then change it:\n", m.Name(), issued.Login)
		_, err = fmt.Fprintln(in.stdout, issued.Password)
		return err
	})
}

// withDemo serves a sample library from a directory of its own, whatever --db and --data-dir say, and deletes it afterwards.
func (in *invocation) withDemo(options app.Options, serve func(*app.App) error) error {
	dir, err := os.MkdirTemp("", "carrel-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	options.Location, options.DataDir = filepath.Join(dir, "demo.db"), dir
	sample, err := demo.Make(in.ctx, options, time.Now())
	if err != nil {
		return err
	}
	fmt.Fprint(in.stdout, "This is a sample library of made-up members. It is thrown away when Carrel stops.\n\n")
	rows := [][]string{{"ROLE", "LOGIN", "PASSWORD", "CARD"}}
	for _, who := range sample.Logins {
		rows = append(rows, []string{string(who.Member.Role), who.Name, sample.Password, who.Member.Card})
	}
	if err := printTable(in, rows); err != nil {
		return err
	}
	fmt.Fprintf(in.stdout, "\nAt the desk, type %s (wanted for a hold), then a card, then %s.\n\n", sample.Wanted, sample.OnShelf)
	return in.with(options, serve)
}
