// Package bars draws barcodes.
package bars

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/boombuler/barcode/code128"

	"github.com/carrel-ils/carrel/policy/fault"
)

// quietZone is the blank that a scanner needs at each end, in widths of the thinnest bar.
const quietZone = 10

// SVG draws a code as Code 128, stretched to whatever box it is given.
func SVG(code string) (template.HTML, error) {
	symbol, err := code128.Encode(code)
	// The encoder would take some accented letters for control codes.
	if err != nil || strings.ContainsFunc(code, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "", fault.Invalid("barcodes", "%q cannot be printed as a barcode.", code).Then("Use up to 80 plain letters, digits and signs.")
	}
	width := symbol.Bounds().Dx()
	var outline strings.Builder
	for x, from := 0, 0; x <= width; x++ {
		if x < width {
			if light, _, _, _ := symbol.At(x, 0).RGBA(); light == 0 {
				continue
			}
		}
		if x > from {
			fmt.Fprintf(&outline, "M%d 0h%dv1H%[1]dz", quietZone+from, x-from)
		}
		from = x + 1
	}
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %d 1" preserveAspectRatio="none" aria-hidden="true"><path d="%s"/></svg>`, width+2*quietZone, &outline)), nil
}
