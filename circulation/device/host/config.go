package host

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Driver names one driver program and binds it to a desk.
type Driver struct {
	// Name is unique among the host's devices.
	Name string
	// Desk is the desk at which the device stands.
	Desk string
	// Program is a path, or a name to look for on the host's PATH.
	Program string
	Args    []string
	// SHA256, in hex, is compared with the program before every start, if given.
	SHA256   string
	Settings device.Settings
}

// Config describes a host. Only Drivers is needed.
type Config struct {
	Drivers []Driver
	// OnScan receives each scanner's barcodes in order. It must not block.
	OnScan func(Scan)
	// OnChange is told when a device's state or problem changes. It must not block.
	OnChange func(Status)
	// Logger receives changes of state and what drivers write. The default discards them.
	Logger *slog.Logger
	// Timeout is the deadline of each start and each call. The default is 10 seconds.
	Timeout time.Duration
	// CheckEvery is how often an idle device is checked. The default is 3 seconds.
	CheckEvery time.Duration
	// Backoff is the pause before the first restart. It doubles with each
	// failure in a row, up to 64 times itself. The default is half a second.
	Backoff time.Duration
}

// Check reports every mistake that can be seen without starting a driver.
func (c Config) Check() error {
	var faults []*fault.Error
	seen := map[string]bool{}
	for i, driver := range c.Drivers {
		switch {
		case driver.Name == "":
			faults = append(faults, fault.Invalid("name", "Device %d has no name.", i+1).Then("Give it one, such as front-printer."))
		case seen[driver.Name]:
			faults = append(faults, fault.Invalid("name", "Two devices are named %q.", driver.Name).Then("Give each a name of its own."))
		}
		seen[driver.Name] = true
		if driver.Desk == "" {
			faults = append(faults, fault.Invalid("desk", "The device %q has no desk.", driver.Name).Then("Name the desk at which it stands, such as front."))
		}
		if driver.Program == "" {
			faults = append(faults, fault.Invalid("driver", "The device %q has no driver.", driver.Name).Then("Name the program that drives it."))
		}
		if sum, err := hex.DecodeString(driver.SHA256); driver.SHA256 != "" && (err != nil || len(sum) != sha256.Size) {
			faults = append(faults, fault.Invalid("sha256", "The checksum of the device %q is not a SHA-256 sum.", driver.Name).
				Then("Give the 64 hexadecimal digits that sha256sum prints."))
		}
	}
	return fault.Join(faults...)
}

func (c Config) withDefaults() Config {
	c.Timeout = cmp.Or(c.Timeout, 10*time.Second)
	c.CheckEvery = cmp.Or(c.CheckEvery, 3*time.Second)
	c.Backoff = cmp.Or(c.Backoff, 500*time.Millisecond)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	if c.OnScan == nil {
		c.OnScan = func(Scan) {}
	}
	if c.OnChange == nil {
		c.OnChange = func(Status) {}
	}
	return c
}
