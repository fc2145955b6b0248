package cli

import (
	"fmt"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/policy/role"
)

type tokenCommands struct {
	Create createTokenCommand `cmd:"" help:"Print a new API token. It cannot be read again."`
	List   listTokensCommand  `cmd:"" help:"List the tokens in use."`
	Revoke revokeTokenCommand `cmd:"" help:"End a token at once."`
}

type createTokenCommand struct {
	Role role.Role `required:"" enum:"member,clerk,librarian,admin" help:"member, clerk, librarian or admin."`
	Name string    `help:"What the token is for, as the audit log will show it."`
	Card string    `help:"The member for whom the token acts, with no more than that member's role."`
}

func (c *createTokenCommand) Run(in *invocation) error {
	return in.create(func(a *app.App) error {
		secret, err := tokens.Create(in.ctx, a, c.Name, c.Role, c.Card)
		if err != nil {
			return err
		}
		if c.Role == role.Member && c.Card == "" {
			fmt.Fprintln(in.stderr, "Without --card, a member's token can only read the catalogue.")
		}
		_, err = fmt.Fprintln(in.stdout, secret)
		return err
	})
}

type listTokensCommand struct{}

func (listTokensCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		all, err := tokens.List(in.ctx, a)
		if err != nil {
			return err
		}
		rows := [][]string{{"ID", "ROLE", "MADE", "NAME"}}
		for _, token := range all {
			rows = append(rows, []string{fmt.Sprint(token.ID), string(token.Role), token.CreatedAt.Format(time.DateOnly), token.Name})
		}
		return printTable(in, rows)
	})
}

type revokeTokenCommand struct {
	ID int64 `arg:"" help:"Its number in carrel token list."`
}

func (c *revokeTokenCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error { return tokens.Revoke(in.ctx, a, c.ID) })
}
