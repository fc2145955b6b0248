// Package host starts device drivers and keeps them running.
//
// Each driver is a child process, reached over mutual TLS and given none of
// the host's environment. Every call to it has a deadline. A driver that
// crashes or overruns is killed and started again after a growing pause, and
// none outlives the host, even when the host is killed.
package host

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/policy/fault"
)

// State says whether a device can be used.
type State string

// The states of a device.
const (
	// Starting lasts until the driver first answers or fails.
	Starting State = "starting"
	// Ready means that the driver and the device both answer.
	Ready State = "ready"
	// Offline means that the driver runs but the device is away or unable.
	Offline State = "offline"
	// Down means that the driver is not running. It will be started again.
	Down State = "down"
)

// Status is a device's condition at one moment.
type Status struct {
	Name string
	Desk string
	// Kind is empty until the driver has answered once.
	Kind  device.Kind
	State State
	// Problem says why the device is offline or down.
	Problem string
	// Since is when State last changed.
	Since time.Time
	// PID is the driver's process, or 0 while it is down.
	PID int
	// Failures counts the times that the device went offline or its driver down.
	Failures int
	// Restarts counts the starts of the driver after the first.
	Restarts int
}

// Scan is one barcode read at a desk.
type Scan struct {
	Device string
	Desk   string
	Code   string
}

// Host runs a fixed set of drivers. It is safe for concurrent use.
type Host struct {
	drivers []*supervisor
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start checks the configuration and starts every driver in the background. A
// driver that cannot start is no error here: its [Status] says what is wrong.
func Start(config Config) (*Host, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	ctx, stop := context.WithCancel(context.Background())
	host := &Host{stop: stop}
	for _, driver := range config.Drivers {
		one := &supervisor{
			driver: driver, config: config, jobs: make(chan printJob),
			log:    config.Logger.With(slog.String("device", driver.Name)),
			status: Status{Name: driver.Name, Desk: driver.Desk, State: Starting, Since: time.Now()},
		}
		host.drivers = append(host.drivers, one)
		host.running.Go(func() { one.run(ctx) })
	}
	return host, nil
}

// Close ends every driver, and returns when their processes are gone.
func (h *Host) Close() {
	h.stop()
	h.running.Wait()
}

// Devices returns the status of each device, in the order of the configuration.
// It never waits for a driver.
func (h *Host) Devices() []Status {
	all := make([]Status, len(h.drivers))
	for i, driver := range h.drivers {
		all[i] = driver.current()
	}
	return all
}

// Print prints a slip on the named printer. When the device or its driver
// fails, the error is a [fault.Unavailable], and part of the slip may have been
// printed. If ctx ends first, the slip may still be printed.
func (h *Host) Print(ctx context.Context, name string, slip device.Slip) error {
	for _, driver := range h.drivers {
		if driver.driver.Name == name && driver.current().Kind != device.KindScanner {
			return driver.print(ctx, slip)
		}
	}
	return fault.Invalid("device", "There is no printer named %q.", name).Then("Use a name from the configuration.")
}
