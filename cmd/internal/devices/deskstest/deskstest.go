// Package deskstest equips a test's daemon with the real drivers, a loopback printer and a scanner on a pseudo-terminal.
package deskstest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/devicetest"
	"github.com/carrel-ils/carrel/cmd/internal/printertest"
	"github.com/carrel-ils/carrel/cmd/internal/scannertest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

// Drivers are the built programs.
type Drivers struct{ printer, scanner string }

// Build compiles the drivers. They last until the test ends, so share them among subtests.
func Build(t *testing.T) Drivers {
	root := filepath.Join(testenv.Root(t), "cmd")
	return Drivers{devicetest.Build(t, filepath.Join(root, "carrel-escpos")), devicetest.Build(t, filepath.Join(root, "carrel-scanner"))}
}

// Desk is the desk "front", with the devices "receipts" and "wand".
type Desk struct {
	Printer *printertest.Printer
	Scanner *scannertest.Scanner
	// Flag is for carrel serve.
	Flag string
}

// NewDesk plugs in a printer of 58 mm and a scanner.
func (d Drivers) NewDesk(t *testing.T) Desk {
	t.Helper()
	desk, path := Desk{Printer: printertest.New(t), Scanner: scannertest.New(t)}, filepath.Join(t.TempDir(), "devices.yaml")
	config := fmt.Sprintf("receipts: {desk: front, driver: %q, settings: {address: %q, paper: 58}}\nwand: {desk: front, driver: %q, settings: {port: %q}}\n",
		d.printer, desk.Printer.Address, d.scanner, desk.Scanner.Port)
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	desk.Flag = "--devices=" + path
	return desk
}

// Await polls for what another process will bring about, and fails the test if it does not.
func Await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// AwaitSlips waits until the printer has cut so many slips, and returns its paper.
func (d Desk) AwaitSlips(t *testing.T, count int) (paper printertest.Paper) {
	t.Helper()
	Await(t, fmt.Sprint(count, " slips are printed"), func() bool { paper = d.Printer.Paper(); return paper.Cuts >= count })
	return paper
}
