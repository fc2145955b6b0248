// Textprinter is a complete printer driver. It appends each slip as plain text
// to a file, which may be the device file of a line printer.
package main

import (
	"context"
	"errors"
	"os"

	"github.com/carrel-ils/carrel/circulation/device"
)

type textPrinter struct{ path string }

func (p textPrinter) Check(context.Context) error {
	_, err := os.Stat(p.path)
	return err
}

func (p textPrinter) Print(_ context.Context, slip device.Slip) error {
	paper, err := os.OpenFile(p.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = paper.WriteString(slip.Text(40) + "\n")
	return errors.Join(err, paper.Close())
}

func main() {
	device.ServePrinter(func(settings device.Settings) (device.Printer, error) {
		if settings["file"] == "" {
			return nil, errors.New("set file to the path of a file that exists")
		}
		return textPrinter{settings["file"]}, settings.Only("file")
	})
}
