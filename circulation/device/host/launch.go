package host

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
)

// exitGrace is how long a broken connection waits for the exit status that explains it.
const exitGrace = 250 * time.Millisecond

// link is one run of a driver.
type link struct {
	process   *process
	plugin    *plugin.Client
	client    wire.DriverClient
	kind      device.Kind
	timeout   time.Duration
	socketDir string
}

// launch starts a driver and gives it its settings. On error no process is left.
func launch(ctx context.Context, driver Driver, timeout time.Duration, log *slog.Logger) (*link, error) {
	path, err := findProgram(driver)
	if err != nil {
		return nil, err
	}
	started := &link{process: newProcess(path, driver.Args), timeout: timeout}
	output := outputLog{log}
	started.plugin = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          wire.Plugins(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		AutoMTLS:         true,
		SkipHostEnv:      true,
		Logger:           hclog.NewNullLogger(),
		Stderr:           output,
		SyncStdout:       output,
		SyncStderr:       output,
		RunnerFunc: func(_ hclog.Logger, handshake *exec.Cmd, socketDir string) (runner.Runner, error) {
			started.socketDir, started.process.cmd.Env = socketDir, handshake.Env
			return started.process, nil
		},
	})
	if err = started.connect(ctx); err == nil {
		err = started.open(ctx, driver.Settings)
	}
	if err != nil {
		started.close()
		return nil, err
	}
	return started, nil
}

func findProgram(driver Driver) (string, error) {
	path, err := exec.LookPath(driver.Program)
	if err != nil {
		return "", fmt.Errorf("the driver %s cannot be run (%w); install it or give its full path", driver.Program, errors.Unwrap(err))
	}
	if driver.SHA256 == "" {
		return path, nil
	}
	program, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer program.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, program); err != nil {
		return "", err
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); !strings.EqualFold(sum, driver.SHA256) {
		return "", fmt.Errorf("the driver %s was not started because its checksum is %s; if it was upgraded on purpose, change sha256 in the configuration", path, sum)
	}
	return path, nil
}

// connect enforces its deadline by killing the driver, since go-plugin waits
// without one for a driver that stalls just after its handshake.
func (l *link) connect(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, l.timeout)
	defer cancel()
	defer context.AfterFunc(ctx, l.process.kill)()
	protocol, err := l.plugin.Client()
	var dispensed any
	if err == nil {
		dispensed, err = protocol.Dispense(wire.PluginName)
	}
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("the driver did not start within %s", l.timeout)
	case err != nil:
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return fmt.Errorf("the program did not start as a Carrel driver (%s)", strings.TrimRight(reason, ": "))
	}
	l.client, _ = dispensed.(wire.DriverClient)
	return nil
}

func (l *link) open(ctx context.Context, settings device.Settings) error {
	reply, err := call(ctx, l, l.client.Open, &wire.OpenRequest{Settings: settings})
	if err != nil {
		return err
	}
	if reply.GetProblem() != "" {
		return fmt.Errorf("the driver refused its settings: %s", reply.GetProblem())
	}
	l.kind = device.Kind(reply.GetKind())
	return nil
}

// close kills first, because go-plugin's polite shutdown waits for ever on a hung driver.
func (l *link) close() {
	l.process.kill()
	l.plugin.Kill()
	l.process.closePipes()
	_ = os.RemoveAll(l.socketDir)
}

// call makes one call under the deadline. An error means that the driver is lost.
func call[Request, Reply any](ctx context.Context, l *link, method func(context.Context, Request, ...grpc.CallOption) (Reply, error), request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, l.timeout)
	defer cancel()
	deadline, _ := ctx.Deadline()
	reply, err := method(ctx, request)
	switch {
	case err == nil || errors.Is(ctx.Err(), context.Canceled):
		return reply, err
	case status.Code(err) == codes.DeadlineExceeded || !time.Now().Before(deadline):
		return reply, fmt.Errorf("the driver did not answer within %s", l.timeout)
	}
	select {
	case <-l.process.exited:
		return reply, l.process.ending()
	case <-time.After(exitGrace):
		return reply, fmt.Errorf("the driver failed (%s)", status.Convert(err).Message())
	}
}

// outputLog passes on what a driver writes, such as the trace of a panic.
type outputLog struct{ log *slog.Logger }

func (o outputLog) Write(written []byte) (int, error) {
	if line := strings.TrimSpace(string(written)); line != "" {
		o.log.Info("driver output", "text", line)
	}
	return len(written), nil
}
