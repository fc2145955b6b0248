package daemon

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Config holds the flags of carrel serve. Each part declares its own beside the function that adds it.
type Config struct {
	Listen        string         `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to serve the pages and the API (${default})."`
	BaseURL       string         `name:"base-url" placeholder:"URL" help:"The address at which people reach the pages, for links in notices and logins."`
	TLSCert       string         `name:"tls-cert" placeholder:"FILE" and:"tls" help:"A PEM certificate chain, to serve HTTPS."`
	TLSKey        string         `name:"tls-key" placeholder:"FILE" and:"tls" help:"Its private key."`
	TrustedProxy  []string       `placeholder:"ADDRESS" help:"The address or network of a proxy whose X-Forwarded-For and X-Forwarded-Proto are believed."`
	RateLimit     int            `default:"100" placeholder:"N" help:"Requests a second allowed from one address, staff aside (${default}). 0 is no limit."`
	MetricsListen string         `placeholder:"HOST:PORT" help:"Serve /metrics here too, without a token."`
	Web           WebConfig      `embed:""`
	Files         FilesConfig    `embed:"" group:"Backups"`
	Devices       DevicesConfig  `embed:"" group:"Devices and SIP2"`
	Notices       NoticesConfig  `embed:"" group:"Notices"`
	Payments      PaymentsConfig `embed:"" group:"Card payments"`
	SignIn        SignInConfig   `embed:"" group:"Institutional login"`
}

func (c Config) proxies() (networks []netip.Prefix, err error) {
	for _, typed := range c.TrustedProxy {
		network, err := netip.ParsePrefix(typed)
		if address, addressErr := netip.ParseAddr(typed); addressErr == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, fault.Invalid("trusted_proxy", "%q is not an address or a network.", typed).Then("Use one such as 127.0.0.1 or 10.0.0.0/8.")
		}
		networks = append(networks, network)
	}
	return networks, nil
}

// baseURL is the given one, or else that of the listener.
func (c Config) baseURL(listener net.Addr) (string, error) {
	if c.BaseURL != "" {
		given, err := url.Parse(strings.TrimSuffix(c.BaseURL, "/"))
		if err != nil || given.Host == "" || given.Scheme != "http" && given.Scheme != "https" || given.Path+given.RawQuery+given.Fragment != "" {
			return "", fault.Invalid("base_url", "%q cannot be the library's address.", c.BaseURL).Then("Use a scheme and a host alone, such as https://library.example.org.")
		}
		return given.String(), nil
	}
	own := url.URL{Scheme: "http", Host: listener.String()}
	if c.TLSCert != "" {
		own.Scheme = "https"
	}
	if address, err := netip.ParseAddrPort(own.Host); err == nil && address.Addr().IsUnspecified() {
		own.Host = fmt.Sprint("localhost:", address.Port())
	}
	return own.String(), nil
}
