package cli

import (
	"fmt"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/signin"
)

type signInCommands struct {
	SSO struct {
		Check  checkSignInCommand `cmd:"" help:"Test the OpenID Connect provider and the LDAP directory."`
		Link   linkCommand        `cmd:"" help:"Join an account at the institution to a member."`
		Unlink unlinkCommand      `cmd:"" help:"Part a member from their accounts at the institution."`
	} `cmd:"" name:"sso" help:"Look after login through the institution."`
}

func (in *invocation) withSignIn(config signin.Config, work func(*signin.Service) error) error {
	return in.open(func(a *app.App) error {
		service, err := signin.New(a, config)
		if err != nil {
			return err
		}
		return work(service)
	})
}

type checkSignInCommand struct {
	Config signin.Config `embed:""`
	Name   string        `arg:"" optional:"" help:"A login to look up in the directory, to see the class and role that it would get."`
}

func (c *checkSignInCommand) Run(in *invocation) error {
	return in.withSignIn(c.Config, func(service *signin.Service) error {
		checked, err := service.Check(in.ctx, signin.CheckRequest{Name: c.Name})
		for _, finding := range checked.Findings {
			if finding.OK {
				fmt.Fprintln(in.stdout, finding.Message)
			} else {
				fmt.Fprintln(in.stderr, finding.Message)
				err = errReported
			}
		}
		return err
	})
}

type linkCommand struct {
	Config  signin.Config `embed:""`
	Card    string        `arg:"" help:"The member's card."`
	Account string        `arg:"" help:"The account, as the refused login showed it: oidc:SUBJECT or ldap:ID."`
}

func (c *linkCommand) Run(in *invocation) error {
	return in.withSignIn(c.Config, func(service *signin.Service) error {
		_, err := service.Link(in.ctx, signin.LinkRequest{Card: c.Card, Account: c.Account})
		return err
	})
}

type unlinkCommand struct {
	Card string `arg:"" help:"The member's card."`
}

func (c *unlinkCommand) Run(in *invocation) error {
	return in.withSignIn(signin.Config{}, func(service *signin.Service) error {
		_, err := service.Unlink(in.ctx, signin.LinksRequest{Card: c.Card})
		return err
	})
}
