// Package devicetest checks a driver against the contract of package device,
// by running its real program under the real host.
//
//	func TestDriver(t *testing.T) {
//		devicetest.Printer{
//			Program:  devicetest.Build(t, "."),
//			Settings: device.Settings{"file": paper},
//			Printed:  func() string { return read(paper) },
//		}.Test(t)
//	}
package devicetest

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
)

const (
	patience   = 30 * time.Second
	deviceName = "device-under-test"
)

// Build compiles a main package, such as ".", and returns the program's path.
// The program is removed when the test ends.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "driver")
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, pkg).CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", pkg, err, output)
	}
	return program
}

// Running is one driver under a host of its own, for tests beyond the contract.
type Running struct {
	t     testing.TB
	host  *host.Host
	scans chan string
}

// Start runs a driver until the test ends. Checks and restarts come more
// quickly than in a library.
func Start(t testing.TB, program string, settings device.Settings) *Running {
	t.Helper()
	running := &Running{t: t, scans: make(chan string, 1024)}
	var err error
	running.host, err = host.Start(host.Config{
		Drivers:    []host.Driver{{Name: deviceName, Desk: "test", Program: program, Settings: settings}},
		CheckEvery: 100 * time.Millisecond,
		Backoff:    50 * time.Millisecond,
		OnScan: func(scan host.Scan) {
			select {
			case running.scans <- scan.Code:
			default:
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(running.host.Close)
	return running
}

// Status returns the device's condition now.
func (r *Running) Status() host.Status { return r.host.Devices()[0] }

// Await waits for the device to reach a state, and fails the test if it does not.
func (r *Running) Await(state host.State) host.Status {
	r.t.Helper()
	var status host.Status
	if !eventually(func() bool { status = r.Status(); return status.State == state }) {
		r.t.Fatalf("the device is %s (%s), want %s", status.State, status.Problem, state)
	}
	return status
}

// Print prints a slip, and returns what the host returns.
func (r *Running) Print(slip device.Slip) error {
	return r.host.Print(r.t.Context(), deviceName, slip)
}

// NextScan waits for a barcode, and fails the test if none comes.
func (r *Running) NextScan() string {
	r.t.Helper()
	select {
	case code := <-r.scans:
		return code
	case <-time.After(patience):
		r.t.Fatalf("no scan arrived; the device is %+v", r.Status())
		return ""
	}
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}
