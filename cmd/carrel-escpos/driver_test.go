//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/devicetest"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/printertest"
)

var receipt = device.Slip{Cut: true, OpenDrawer: true, Lines: []device.Line{
	{Text: "Receipt", Centered: true, Bold: true, Large: true},
	{Text: "Cien años de soledad, by García Márquez\x1bp\x00", Right: "€1.50"},
	{Text: "B0001234", Barcode: true}, // ten bytes with its prefix, so its length is a line feed
}}

var receiptOn58 = printertest.Paper{
	Rows: []printertest.Row{
		{Text: "    Receipt", Bold: true, Large: true},
		{Text: "Cien años de soledad, by García"},
		{Text: "Márquez p                  €1.50"},
		{Text: "            B0001234"},
	},
	Barcodes: []string{"B0001234"}, Cuts: 1, Drawer: 1,
}

func TestDriver(t *testing.T) {
	program := devicetest.Build(t, ".")
	for name, test := range map[string]func(*testing.T, string){
		"network contract": testNetworkContract, "file contract": testFileContract,
		"status": testStatus, "one-way print server": testOneWay, "serial port": testSerial,
	} {
		t.Run(name, func(t *testing.T) { test(t, program) })
	}
}

func testNetworkContract(t *testing.T, program string) {
	printer := printertest.New(t)
	devicetest.Printer{
		Program: program, Settings: device.Settings{"address": printer.Address},
		Printed: func() string { return printer.Paper().Text() }, Unplug: printer.Unplug, Plug: printer.Plug,
	}.Test(t)
}

func testFileContract(t *testing.T, program string) {
	path := filepath.Join(t.TempDir(), "lp0")
	plug := func() { _ = os.WriteFile(path, nil, 0o600) }
	plug()
	devicetest.Printer{
		Program: program, Settings: device.Settings{"file": path, "paper": "58"},
		Printed: func() string { sent, _ := os.ReadFile(path); return printertest.Decode(sent).Text() },
		Unplug:  func() { _ = os.Remove(path) }, Plug: plug,
	}.Test(t)
}

func testStatus(t *testing.T, program string) {
	printer := printertest.New(t)
	driver := devicetest.Start(t, program, device.Settings{"address": printer.Address, "paper": "58"})
	for status, want := range map[byte]string{printertest.PaperOut: "out of paper", printertest.CoverOpen: "cover is open"} {
		printer.SetStatus(status)
		if problem := driver.Await(host.Offline).Problem; !strings.Contains(problem, want) {
			t.Errorf("the problem is %q, want %q", problem, want)
		}
		if err := driver.Print(receipt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Print gave %v, want %q", err, want)
		}
		printer.SetStatus(printertest.Healthy)
		driver.Await(host.Ready)
	}
	if err := driver.Print(receipt); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(receiptOn58, printer.Paper()); diff != "" {
		t.Error(diff)
	}
}

func testOneWay(t *testing.T, program string) {
	printer := printertest.New(t)
	printer.SetStatus(printertest.Silent)
	arrived := make(chan struct{})
	printer.OnNextJob(func() { close(arrived) })
	if err := devicetest.Start(t, program, device.Settings{"address": printer.Address, "paper": "58"}).Print(receipt); err != nil {
		t.Fatal(err)
	}
	<-arrived
	if diff := cmp.Diff(receiptOn58, printer.Paper()); diff != "" {
		t.Error(diff)
	}
}

func testSerial(t *testing.T, program string) {
	printer, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer port.Close()
	link := filepath.Join(t.TempDir(), "ttyUSB0")
	if err := os.Symlink(port.Name(), link); err != nil {
		t.Fatal(err)
	}
	driver := devicetest.Start(t, program, device.Settings{"file": link, "paper": "58"})
	if err := driver.Print(receipt); err != nil {
		t.Fatal(err)
	}
	_ = printer.SetReadDeadline(time.Now().Add(30 * time.Second))
	var sent []byte
	for buffer := make([]byte, 1024); printertest.Decode(sent).Drawer == 0; {
		count, err := printer.Read(buffer)
		if err != nil {
			t.Fatalf("after %q: %v", sent, err)
		}
		sent = append(sent, buffer[:count]...)
	}
	if diff := cmp.Diff(receiptOn58, printertest.Decode(sent)); diff != "" {
		t.Error(diff)
	}
	_, _ = os.Remove(link), printer.Close()
	driver.Await(host.Offline)
}
