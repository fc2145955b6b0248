package daemon

import (
	"context"

	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/web/noticepages"
	"github.com/carrel-ils/carrel/cmd/internal/web/webhookpages"
	"github.com/carrel-ils/carrel/cmd/internal/webhooks"
)

// NoticesConfig holds the flags of e-mail and SMS.
type NoticesConfig struct {
	SMTPURL       string `name:"smtp-url" placeholder:"URL" help:"The mail server: smtp://[USER@]HOST:PORT, or smtps://. TLS is required except to loopback."`
	SMTPPassword  string `name:"smtp-password" placeholder:"SECRET" help:"The password of that user."`
	SMTPCA        string `name:"smtp-ca" placeholder:"FILE" help:"PEM certificates to trust for the mail server, in place of the system's."`
	MailFrom      string `placeholder:"ADDRESS" help:"The address that notices come from."`
	TwilioAccount string `placeholder:"SID" help:"The Twilio account that sends SMS."`
	TwilioToken   string `placeholder:"SECRET" help:"Its auth token, or the secret of --twilio-key."`
	TwilioKey     string `placeholder:"SID" help:"An API key to use in place of the auth token."`
	TwilioURL     string `name:"twilio-url" default:"https://api.twilio.com" placeholder:"URL" help:"Where Twilio's API is (${default})."`
	SMSFrom       string `name:"sms-from" placeholder:"NUMBER" help:"The number, name or messaging service that SMS comes from."`
}

// Senders returns the services that the flags set up. One that is half set up is an error.
func (c NoticesConfig) Senders() (senders notices.Senders, err error) {
	senders = notices.Senders{}
	if c.SMTPURL+c.MailFrom != "" {
		senders[notices.Email], err = outbound.NewSMTP(outbound.SMTPConfig{URL: c.SMTPURL, From: c.MailFrom, Password: c.SMTPPassword, CAFile: c.SMTPCA})
	}
	if c.TwilioAccount+c.TwilioToken+c.SMSFrom != "" && err == nil {
		senders[notices.SMS], err = outbound.NewTwilio(outbound.TwilioConfig{URL: c.TwilioURL, Account: c.TwilioAccount, Password: c.TwilioToken, Key: c.TwilioKey, From: c.SMSFrom})
	}
	return senders, err
}

func (d *Daemon) addNotices(ctx context.Context) error {
	senders, err := d.config.Notices.Senders()
	if err != nil {
		return err
	}
	letters, hooks := notices.New(d.App, senders), webhooks.New(d.App)
	d.API.Add(append(letters.Routes(), hooks.Routes()...)...)
	noticepages.Add(d.Site, letters)
	webhookpages.Add(d.Site, hooks)
	hooks.Start()
	return letters.Start(ctx)
}
