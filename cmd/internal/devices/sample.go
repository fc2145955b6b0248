package devices

import (
	"context"

	"github.com/carrel-ils/carrel/circulation/device"
)

// PrintTest prints a slip that shows the paper's width, accents, both sizes and a barcode.
func (d *Devices) PrintTest(ctx context.Context, name string, openDrawer bool) (Job, error) {
	printer, err := d.printer(name)
	if err != nil {
		return Job{}, err
	}
	return d.Print(ctx, Order{Printer: name, Label: "Test slip", Slip: device.Slip{Cut: true, OpenDrawer: openDrawer, Lines: []device.Line{
		{Text: "Test slip", Centered: true, Bold: true, Large: true},
		{Text: "Printer", Right: printer.Name},
		{Text: "Desk", Right: printer.Desk},
		{Rule: true},
		{Text: "The line above should just fill one row. If it does not, set paper or columns."},
		{Text: "Accents: é ñ ü ø ß €"},
		{Text: "TEST-0123", Barcode: true},
	}}})
}
