package daemon

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/devices"
	"github.com/carrel-ils/carrel/cmd/internal/sip2"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/cmd/internal/web/hardware"
	"github.com/carrel-ils/carrel/policy/fault"
)

// DevicesConfig holds the flags of drivers and SIP2.
type DevicesConfig struct {
	Devices         string        `placeholder:"FILE" help:"A YAML file that names each printer and scanner, with its desk and driver."`
	DeviceTimeout   time.Duration `default:"10s" placeholder:"TIME" help:"How long a driver may take to answer before it is started again (${default})."`
	SIP2Listen      string        `name:"sip2-listen" env:"CARREL_SIP2_LISTEN" placeholder:"HOST:PORT" help:"Serve SIP2 to self-check machines here. The usual port is 6001."`
	SIP2TLSCert     string        `name:"sip2-tls-cert" env:"CARREL_SIP2_TLS_CERT" placeholder:"FILE" and:"sip2-tls" help:"A PEM certificate chain, to serve SIP2 inside TLS."`
	SIP2TLSKey      string        `name:"sip2-tls-key" env:"CARREL_SIP2_TLS_KEY" placeholder:"FILE" and:"sip2-tls" help:"Its private key."`
	SIP2Idle        time.Duration `name:"sip2-idle" env:"CARREL_SIP2_IDLE" default:"30m" placeholder:"TIME" help:"How long a machine may stay silent (${default})."`
	SIP2Connections int           `name:"sip2-connections" env:"CARREL_SIP2_CONNECTIONS" default:"250" placeholder:"N" help:"The most SIP2 connections at once (${default})."`
}

func (d *Daemon) addDevices(context.Context) (err error) {
	config := d.config.Devices
	if config.DeviceTimeout <= 0 || config.DeviceTimeout > devices.LongestTimeout {
		return fault.Invalid("device_timeout", "%s cannot be a driver's deadline.", config.DeviceTimeout).Then("Give --device-timeout a time up to %s, such as 10s.", devices.LongestTimeout)
	}
	drivers := host.Config{Timeout: config.DeviceTimeout}
	if config.Devices != "" {
		if drivers.Drivers, err = devices.ReadFile(config.Devices); err != nil {
			return err
		}
	}
	running := devices.New(d.App, drivers)
	d.API.Add(running.Routes(d.stopping)...)
	d.API.Add(terminals.Routes(d.App)...)
	hardware.AddDevices(d.stopping, d.Site, running)
	address, err := d.addSIP2(config)
	hardware.AddTerminals(d.Site, address)
	return err
}

// addSIP2 returns the address that it has taken, if any.
func (d *Daemon) addSIP2(config DevicesConfig) (address string, err error) {
	if config.SIP2Listen == "" {
		return "", nil
	}
	listener, err := config.listenForSIP2()
	if err != nil {
		return "", err
	}
	server := sip2.New(d.App, sip2.Options{Idle: config.SIP2Idle, Connections: config.SIP2Connections, CheckPIN: d.checkPIN})
	d.App.Go("sip2", func(ctx context.Context) error { return server.Serve(ctx, listener) })
	fmt.Fprintf(d.out, "SIP2 is served at %s.\n", listener.Addr())
	return listener.Addr().String(), nil
}

func (d *Daemon) checkPIN(ctx context.Context, card, pin string, machine netip.Addr) error {
	_, err := d.Logins.CheckCard(ctx, card, pin, machine)
	return err
}

func (c DevicesConfig) listenForSIP2() (net.Listener, error) {
	if c.SIP2Idle <= 0 || c.SIP2Connections <= 0 {
		return nil, fault.Invalid("sip2_idle", "The limits of SIP2 would let no machine work.").Then("Give --sip2-idle and --sip2-connections more than zero.")
	}
	if c.SIP2TLSCert == "" {
		return listen("--sip2-listen", c.SIP2Listen)
	}
	certificate, err := tls.LoadX509KeyPair(c.SIP2TLSCert, c.SIP2TLSKey)
	if err != nil {
		return nil, fault.Invalid("sip2_tls_cert", "The certificate for SIP2 and its key cannot be used.").Then("Give two PEM files that belong together.").Because(err)
	}
	listener, err := listen("--sip2-listen", c.SIP2Listen)
	if err != nil {
		return nil, err
	}
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}}), nil
}
