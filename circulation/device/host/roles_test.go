//go:build unix

package host_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
)

// TestMain lets the test program stand in for drivers, good and bad, and for a
// host that can be killed.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "as-printer":
		device.ServePrinter(func(device.Settings) (device.Printer, error) { return obedientPrinter{}, nil })
	case "as-mute":
		time.Sleep(time.Minute)
	case "as-stranger":
		fmt.Println("hello")
	case "as-host":
		runDoomedHost()
	default:
		os.Exit(m.Run())
	}
}

func driverAs(role string) host.Driver {
	program, _ := os.Executable()
	return host.Driver{Name: "front-printer", Desk: "front", Program: program, Args: []string{role}}
}

func order(text string) device.Slip { return device.Slip{Lines: []device.Line{{Text: text}}} }

// obedientPrinter does what a slip's first line says, and answers through its error.
type obedientPrinter struct{}

func (obedientPrinter) Check(context.Context) error { return nil }

func (obedientPrinter) Print(ctx context.Context, slip device.Slip) error {
	switch text := slip.Lines[0].Text; text {
	case "print":
		return nil
	case "panic":
		panic("the driver has a bug")
	case "hang":
		time.Sleep(time.Minute)
		return nil
	case "wait for the device":
		<-ctx.Done()
		return errors.New("the device is slow")
	case "environment":
		return errors.New(strings.Join(os.Environ(), " "))
	case "socket":
		return fmt.Errorf("<%s>", os.Getenv("PLUGIN_UNIX_SOCKET_DIR"))
	case "start a child":
		child := exec.Command(os.Args[0], "as-mute")
		if err := child.Start(); err != nil {
			return err
		}
		return fmt.Errorf("<%d>", child.Process.Pid)
	default:
		return fmt.Errorf("%+q", text)
	}
}

// runDoomedHost prints the ids of its driver and of the driver's child, and waits to be killed.
func runDoomedHost() {
	running, _ := host.Start(host.Config{Drivers: []host.Driver{driverAs("as-printer")}})
	child := answer(running.Print(context.Background(), "front-printer", order("start a child")))
	fmt.Println(running.Devices()[0].PID, child)
	time.Sleep(time.Minute)
}

// answer returns what obedientPrinter put between angle brackets.
func answer(err error) string {
	_, after, _ := strings.Cut(fmt.Sprint(err), "<")
	inside, _, _ := strings.Cut(after, ">")
	return inside
}
