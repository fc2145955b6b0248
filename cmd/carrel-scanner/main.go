// Carrel-scanner is Carrel's driver for barcode scanners on a serial port,
// including USB scanners in their virtual COM port mode. The daemon starts it;
// its settings are described in docs/devices.md.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"go.bug.st/serial"

	"github.com/carrel-ils/carrel/circulation/device"
)

var parities = map[string]serial.Parity{"none": serial.NoParity, "even": serial.EvenParity, "odd": serial.OddParity}

func main() { device.ServeScanner(open) }

func open(settings device.Settings) (device.Scanner, error) {
	if err := settings.Only("port", "baud", "data_bits", "parity", "prefix"); err != nil {
		return nil, err
	}
	if settings["port"] == "" {
		return nil, errors.New("give port, such as /dev/ttyACM0 or COM3")
	}
	baud, err := strconv.Atoi(cmp.Or(settings["baud"], "9600"))
	if err != nil || baud <= 0 {
		return nil, fmt.Errorf("the setting baud cannot be %q; use the scanner's speed, such as 9600", settings["baud"])
	}
	bits, bitsErr := settings.OneOf("data_bits", "8", "7")
	dataBits, _ := strconv.Atoi(bits)
	parity, parityErr := settings.OneOf("parity", "none", "even", "odd")
	return &scanner{
		port:   settings["port"],
		mode:   serial.Mode{BaudRate: baud, DataBits: dataBits, Parity: parities[parity]},
		prefix: settings["prefix"],
	}, errors.Join(bitsErr, parityErr)
}
