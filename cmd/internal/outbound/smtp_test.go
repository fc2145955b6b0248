package outbound_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
)

var hello = outbound.Message{ID: "id1", To: "ana@example.org", ToName: "Ana Chávez", FromName: "Town Library", Subject: "Due: Cien años", Body: "Línea\n.\nend"}

func send(t *testing.T, config outbound.SMTPConfig, m outbound.Message) outbound.Trouble {
	t.Helper()
	config.From = "library@example.org"
	sender, err := outbound.NewSMTP(config)
	if err != nil {
		t.Fatal(err)
	}
	return troubleOf(t, sender.Send(t.Context(), m))
}

func troubleOf(t *testing.T, err error) outbound.Trouble {
	t.Helper()
	if err == nil {
		return ""
	}
	failure, ok := errors.AsType[*outbound.Failure](err)
	if !ok {
		t.Fatalf("%v is not a Failure", err)
	}
	t.Log(failure.Reason)
	return failure.Trouble
}

func TestMailArrivesAsWritten(t *testing.T) {
	server := outboundtest.NewMailServer(t, outboundtest.MailOptions{})
	send(t, outbound.SMTPConfig{URL: "smtp://" + server.Addr}, hello)
	got := server.Take()
	if len(got) != 1 || got[0].From != "library@example.org" || got[0].To != hello.To || got[0].Subject != hello.Subject || got[0].Body != hello.Body {
		t.Fatalf("got %+v", got)
	}
	for name, want := range map[string]string{"From": `"Town Library" <library@example.org>`, "Message-Id": "<id1@example.org>", "Auto-Submitted": "auto-generated"} {
		if header := got[0].Header.Get(name); header != want {
			t.Errorf("%s is %q, want %q", name, header, want)
		}
	}
}

func TestTextCannotAddHeadersOrRecipients(t *testing.T) {
	const extra = "\r\nBcc: other@example.org"
	server := outboundtest.NewMailServer(t, outboundtest.MailOptions{})
	config := outbound.SMTPConfig{URL: "smtp://" + server.Addr}
	send(t, config, outbound.Message{ID: "id1", To: hello.To, ToName: `A" <other@example.org>, "B` + extra, FromName: extra, Subject: extra, Body: "\r\n.\r\nRSET" + extra})
	if got := server.Take(); len(got) != 1 || got[0].To != hello.To || got[0].Header.Get("Bcc") != "" || !strings.HasSuffix(got[0].Body, "other@example.org") {
		t.Errorf("got %+v", got)
	}
	if trouble := send(t, config, outbound.Message{To: hello.To + extra}); trouble != outbound.Refused {
		t.Errorf("a broken address is %q", trouble)
	}
}

func TestTLSAndLogin(t *testing.T) {
	strangerCA := outboundtest.NewMailServer(t, outboundtest.MailOptions{StartTLS: true}).CAFile
	for name, c := range map[string]struct {
		server           outboundtest.MailOptions
		prefix, password string
		trust            bool
		want             outbound.Trouble
	}{
		"STARTTLS with a login":                    {server: outboundtest.MailOptions{StartTLS: true, Password: "p@ss/word"}, prefix: "smtp://library@", password: "p@ss/word", trust: true},
		"smtps with a login in the URL":            {server: outboundtest.MailOptions{ImplicitTLS: true, Password: "p@ss"}, prefix: "smtps://library:p%40ss@", trust: true},
		"loopback takes any certificate":           {server: outboundtest.MailOptions{StartTLS: true}, prefix: "smtp://"},
		"smtps checks the certificate":             {server: outboundtest.MailOptions{ImplicitTLS: true}, prefix: "smtps://", want: outbound.Misconfigured},
		"no STARTTLS where TLS is needed":          {prefix: "smtp://", trust: true, want: outbound.Misconfigured},
		"smtps to a server that speaks plain SMTP": {prefix: "smtps://", want: outbound.Misconfigured},
		"a wrong password":                         {server: outboundtest.MailOptions{Password: "right"}, prefix: "smtp://library:wrong@", want: outbound.Misconfigured},
		"no login":                                 {server: outboundtest.MailOptions{Password: "right"}, prefix: "smtp://", want: outbound.Misconfigured},
	} {
		t.Run(name, func(t *testing.T) {
			server := outboundtest.NewMailServer(t, c.server)
			config := outbound.SMTPConfig{URL: c.prefix + server.Addr, Password: c.password}
			if c.trust {
				config.CAFile = cmp.Or(server.CAFile, strangerCA)
			}
			trouble, got := send(t, config, hello), server.Take()
			if arrived := len(got) == 1; trouble != c.want || arrived != (c.want == "") || arrived && !got[0].Encrypted {
				t.Errorf("trouble %q, want %q; letters %+v", trouble, c.want, got)
			}
		})
	}
}

func TestMailFailuresAreTold(t *testing.T) {
	for _, c := range []struct {
		at   outboundtest.Stage
		code int
		want outbound.Trouble
	}{
		{outboundtest.AtGreeting, outboundtest.HangUp, outbound.Down},
		{outboundtest.AtGreeting, outboundtest.Hang, outbound.Down},
		{outboundtest.AtGreeting, 421, outbound.Down},
		{outboundtest.AtGreeting, 554, outbound.Down},
		{outboundtest.AtSender, 451, outbound.Down},
		{outboundtest.AtSender, 553, outbound.Misconfigured},
		{outboundtest.AtRecipient, 421, outbound.Down},
		{outboundtest.AtRecipient, 450, outbound.Deferred},
		{outboundtest.AtRecipient, 550, outbound.Refused},
		{outboundtest.AtData, 451, outbound.Deferred},
		{outboundtest.AtData, 554, outbound.Refused},
		{outboundtest.AtData, outboundtest.HangUp, outbound.Deferred},
		{outboundtest.AtData, outboundtest.Hang, outbound.Deferred},
	} {
		t.Run(fmt.Sprint("stage ", c.at, " code ", c.code), func(t *testing.T) {
			t.Parallel()
			server := outboundtest.NewMailServer(t, outboundtest.MailOptions{})
			server.Fail(c.at, c.code)
			config := outbound.SMTPConfig{URL: "smtp://" + server.Addr}
			if c.code == outboundtest.Hang {
				config.Patience = time.Second
			}
			if got := send(t, config, hello); got != c.want || len(server.Take()) > 0 {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestCancellingEndsAStalledSend(t *testing.T) {
	server := outboundtest.NewMailServer(t, outboundtest.MailOptions{})
	server.Fail(outboundtest.AtGreeting, outboundtest.Hang)
	sender, err := outbound.NewSMTP(outbound.SMTPConfig{URL: "smtp://" + server.Addr, From: "library@example.org", Patience: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if got := troubleOf(t, sender.Send(ctx, hello)); got != outbound.Down {
		t.Errorf("got %q", got)
	}
}
