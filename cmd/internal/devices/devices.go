// Package devices puts the drivers to work for the desks: it stores slips and
// prints them in the background, and passes scans to the desks' pages.
package devices

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
)

// NotFound is the code for a printer or a desk that the configuration lacks.
const NotFound fault.Code = "device_not_found"

// Device is one device's condition on this daemon.
type Device struct {
	Name string `json:"name"`
	Desk string `json:"desk"`
	// Kind is printer or scanner, once the driver has answered.
	Kind device.Kind `json:"kind,omitempty"`
	// State is starting, ready, offline (the device is away) or down (the driver is).
	State    host.State `json:"state"`
	Problem  string     `json:"problem,omitempty"`
	Since    time.Time  `json:"since,omitzero"`
	PID      int        `json:"pid,omitempty"`
	Failures int        `json:"failures"`
	Restarts int        `json:"restarts"`
}

// Devices are those of one daemon. There may be none.
type Devices struct {
	app    *app.App
	config host.Config
	// host is nil until the daemon runs, so that one that fails to assemble has started no process.
	host atomic.Pointer[host.Host]
	// wake has a channel for each device, which tells its spooler to look for work.
	wake    map[string]chan struct{}
	scans   *scanLog
	printed *prometheus.CounterVec
}

// New adds the drivers, their alerts and their metrics to a daemon. config's callbacks and logger are replaced.
func New(a *app.App, config host.Config) *Devices {
	d := &Devices{app: a, config: config, wake: map[string]chan struct{}{}, scans: newScanLog(a.Library.Now)}
	for _, driver := range config.Drivers {
		d.wake[driver.Name] = make(chan struct{}, 1)
	}
	d.config.Logger, d.config.OnScan = a.Log, d.scans.add
	d.config.OnChange = func(status host.Status) { d.nudge(status.Name) }
	d.addMetrics()
	a.AlertFrom(d.alerts)
	a.Go("devices", d.run)
	a.Every("print job expiry", 10*time.Minute, d.expireJobs)
	return d
}

func (d *Devices) run(ctx context.Context) error {
	running, err := host.Start(d.config)
	if err != nil {
		return err
	}
	defer running.Close()
	d.host.Store(running)
	var spoolers sync.WaitGroup
	for name := range d.wake {
		spoolers.Go(func() { d.spool(ctx, name) })
	}
	spoolers.Wait()
	return nil
}

// List returns the devices in the order of the configuration. It never waits for one.
func (d *Devices) List() []Device {
	all := make([]Device, len(d.config.Drivers))
	running := d.host.Load()
	if running == nil {
		for i, driver := range d.config.Drivers {
			all[i] = Device{Name: driver.Name, Desk: driver.Desk, State: host.Starting}
		}
		return all
	}
	for i, s := range running.Devices() {
		all[i] = Device{s.Name, s.Desk, s.Kind, s.State, s.Problem, s.Since, s.PID, s.Failures, s.Restarts}
	}
	return all
}

// Desks returns the desks that have a device.
func (d *Devices) Desks() (desks []string) {
	for _, driver := range d.config.Drivers {
		if !slices.Contains(desks, driver.Desk) {
			desks = append(desks, driver.Desk)
		}
	}
	return desks
}

// PrinterAt returns the name of a desk's first printer, whether or not it is ready.
func (d *Devices) PrinterAt(desk string) (name string, ok bool) {
	found, ok := d.find(func(one Device) bool { return one.Desk == desk && one.Kind == device.KindPrinter })
	return found.Name, ok
}

// MayScanAt reports whether a desk has a scanner, or a driver that has yet to say what it drives.
func (d *Devices) MayScanAt(desk string) bool {
	_, ok := d.find(func(one Device) bool { return one.Desk == desk && one.Kind != device.KindPrinter })
	return ok
}

func (d *Devices) printer(name string) (Device, error) {
	found, ok := d.find(func(one Device) bool { return one.Name == name && one.Kind != device.KindScanner })
	if !ok {
		return found, fault.New(NotFound, "There is no printer named %q.", name).Then("Choose one from the list of devices.")
	}
	return found, nil
}

func (d *Devices) find(matches func(Device) bool) (Device, bool) {
	for _, one := range d.List() {
		if matches(one) {
			return one, true
		}
	}
	return Device{}, false
}
