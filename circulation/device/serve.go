package device

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
)

// ServePrinter runs the program as a printer driver, and ends it when Carrel
// ends. open is called once. It should refuse wrong settings, but succeed when
// the printer is merely switched off.
func ServePrinter(open func(Settings) (Printer, error)) {
	serve(&printerServer{open: open})
}

// ServeScanner runs the program as a scanner driver, and ends it when Carrel
// ends. open is called once. It should refuse wrong settings, but succeed when
// the scanner is merely unplugged.
func ServeScanner(open func(Settings) (Scanner, error)) {
	serve(newScannerServer(open))
}

func serve(server wire.DriverServer) {
	if os.Getenv(wire.Handshake.MagicCookieKey) != wire.Handshake.MagicCookieValue {
		fmt.Fprintf(os.Stderr, "%s is a device driver, which Carrel starts by itself.\n"+
			"Name it among the devices in the configuration of carrel serve.\n", filepath.Base(os.Args[0]))
		os.Exit(2)
	}
	go exitWithHost()
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         wire.Plugins(server),
		GRPCServer:      plugin.DefaultGRPCServer,
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error}),
	})
}

// exitWithHost relies on the host holding the other end of standard input,
// which the system closes however the host dies.
func exitWithHost() {
	gone := make(chan os.Signal, 1)
	signal.Notify(gone, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		gone <- syscall.SIGHUP
	}()
	<-gone
	if dir := os.Getenv(plugin.EnvUnixSocketDir); dir != "" {
		sockets, _ := filepath.Glob(filepath.Join(dir, "plugin*"))
		for _, path := range append(sockets, dir) {
			_ = os.Remove(path)
		}
	}
	killOwnGroup()
	os.Exit(0)
}

// problem words an error for the wire, where empty means that all is well.
func problem(err error) string {
	if err == nil {
		return ""
	}
	return cmp.Or(printable(err.Error()), "the driver gave no reason")
}
