// Carrel-escpos is Carrel's driver for receipt printers that speak ESC/POS,
// over TCP, a device file or a serial port. The daemon starts it; its settings
// are described in docs/devices.md.
package main

import "github.com/carrel-ils/carrel/circulation/device"

func main() { device.ServePrinter(open) }
