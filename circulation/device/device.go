// Package device is the contract between Carrel and the drivers of desk
// hardware: receipt printers and barcode scanners.
//
// A driver is a program of its own, in any module. Its main function calls
// [ServePrinter] or [ServeScanner], which speak to Carrel over gRPC through
// hashicorp/go-plugin. Package host starts drivers and keeps them running, and
// package devicetest checks a driver against this contract.
//
// A driver's errors are shown to staff and logged. They should say what is
// wrong with the device, and never quote a slip or a scan.
package device

import "context"

// Kind says what a driver drives.
type Kind string

// The kinds of device.
const (
	KindPrinter Kind = "printer"
	KindScanner Kind = "scanner"
)

// Printer puts slips on paper. Its methods are called one at a time, and must
// return when their context ends: a driver that overruns is killed and started
// again.
type Printer interface {
	// Check returns nil when a slip could be printed now, or else the reason
	// why not. It is called every few seconds and must use no paper.
	Check(ctx context.Context) error
	// Print prints one slip, whose text is in Unicode NFC and free of control
	// characters. After an error the slip is offered again.
	Print(ctx context.Context, slip Slip) error
}

// Scanner reads barcodes.
type Scanner interface {
	// Listen opens the device and reports to scans until the device is lost or
	// ctx ends. It returns the reason, and is called again a moment later, so a
	// driver needs no loop of its own to survive being unplugged.
	Listen(ctx context.Context, scans Scans) error
}

// Scans takes a scanner's reports. Its methods never block.
type Scans interface {
	// Ready reports that the device is open.
	Ready()
	// Scanned reports one barcode. Control characters and outer spaces are removed.
	Scanned(code string)
}
