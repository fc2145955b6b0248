package outbound

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/mail"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// SMTPConfig names a mail server and the library's own address.
type SMTPConfig struct {
	// URL is smtp://[USER[:PASSWORD]@]HOST[:PORT], or the same with smtps.
	URL, From string
	// Password beats the one in URL.
	Password string
	// CAFile holds the PEM certificates to trust in place of the system's.
	CAFile string
	// Patience is how long the server gets to greet and to take a login, and a quarter of what it gets to take a message.
	Patience time.Duration
}

// NewSMTP checks the configuration. It does not reach the server.
func NewSMTP(config SMTPConfig) (*SMTP, error) {
	server, err := url.Parse(config.URL)
	if err != nil || server.Hostname() == "" || server.Scheme != "smtp" && server.Scheme != "smtps" || strings.TrimPrefix(server.Path, "/")+server.RawQuery+server.Fragment != "" {
		return nil, fault.Invalid("smtp_url", "--smtp-url does not name a mail server.").
			Then("Write smtp://HOST:PORT or smtps://HOST:PORT. For a login, put USER@ before the host and give --smtp-password.")
	}
	s := &SMTP{host: server.Hostname(), implicitTLS: server.Scheme == "smtps", user: server.User.Username(), patience: cmp.Or(config.Patience, 15*time.Second)}
	port := cmp.Or(server.Port(), map[string]string{"smtp": "587", "smtps": "465"}[server.Scheme])
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return nil, fault.Invalid("smtp_url", "The port in --smtp-url is out of range.").Then("Use the one that your provider gives, usually 587 or 465.")
	}
	s.address = net.JoinHostPort(s.host, port)
	inURL, _ := server.User.Password()
	if s.password = cmp.Or(config.Password, inURL); (s.user == "") != (s.password == "") {
		return nil, fault.Invalid("smtp_password", "A login to the mail server needs both a user and a password.").Then("Put USER@ before the host in --smtp-url, and give --smtp-password.")
	}
	if s.from, err = mail.ParseAddress(config.From); err != nil {
		return nil, fault.Invalid("mail_from", "E-mail needs the library's own address, and %q is not one.", config.From).Then("Give one such as --mail-from library@example.org.")
	}
	// Nothing can listen in on loopback, and a relay there seldom has a certificate that could be checked.
	s.needsTLS = s.implicitTLS || config.CAFile != "" || !IsLoopback(s.host)
	s.tls = &tls.Config{ServerName: s.host, MinVersion: tls.VersionTLS12, InsecureSkipVerify: !s.needsTLS}
	if config.CAFile != "" {
		certificates, err := os.ReadFile(config.CAFile)
		if s.tls.RootCAs = x509.NewCertPool(); !s.tls.RootCAs.AppendCertsFromPEM(certificates) {
			return nil, fault.Invalid("smtp_ca", "No certificate can be read from %s.", config.CAFile).Then("Give a PEM file.").Because(err)
		}
	}
	return s, nil
}
