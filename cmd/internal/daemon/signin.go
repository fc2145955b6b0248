package daemon

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/signin"
	"github.com/carrel-ils/carrel/cmd/internal/signin/signinpages"
)

// SignInConfig holds the flags of institutional login.
type SignInConfig = signin.Config

func (d *Daemon) addSignIn(context.Context) error {
	service, err := signin.New(d.App, d.config.SignIn)
	if err != nil {
		return err
	}
	if service.HasLDAP() {
		d.Logins.AddDirectory(service.CheckLDAP)
	}
	signinpages.Add(d.Site, service)
	d.API.Add(service.Routes()...)
	d.App.Every("card login failures", time.Hour, service.ForgetFailures)
	return nil
}
