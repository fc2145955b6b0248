package browser_test

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	gocmp "github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

// printed prints the open page on paper of a width in millimetres, and returns the barcodes that zbar reads from each sheet.
func (b tab) printed(width float64) (sheets [][]string) {
	b.t.Helper()
	pdf := run(b, func(ctx context.Context, target *chromedp.Target) (page.PrintToPDFResult, error) {
		return cdp.Call(ctx, target, page.PrintToPDF, page.PrintToPDFParams{PaperWidth: width / 25.4, PaperHeight: 297 / 25.4, PreferCSSPageSize: new(true)})
	})
	dir := b.t.TempDir()
	rasterise := exec.Command(testenv.Program(b.t, "pdftoppm"), "-r", "300", "-gray", "-", filepath.Join(dir, "sheet"))
	rasterise.Stdin = bytes.NewReader(pdf.Data)
	if said, err := rasterise.CombinedOutput(); err != nil {
		b.t.Fatalf("%v: %s", err, said)
	}
	pictures, _ := filepath.Glob(filepath.Join(dir, "sheet*"))
	for _, picture := range pictures {
		// zbarimg fails on a sheet with no barcode, which shows as an empty one.
		read, _ := exec.Command(testenv.Program(b.t, "zbarimg"), "--quiet", "--raw", picture).Output()
		sheets = append(sheets, slices.Sorted(slices.Values(strings.Fields(string(read)))))
	}
	return sheets
}

func TestPrintedBarcodesAreReadBack(t *testing.T) {
	d := counter(t, role.Clerk)
	barcodes := []string{"000123", "31234000567890", "Ab-7/x"}
	for n := range 19 {
		barcodes = append(barcodes, fmt.Sprintf("B%07d", n))
	}
	webtest.Shelve(t, d, "A title that is much too long to fit on one small label", barcodes...)
	webtest.Must(t, d.App.Library.PlaceHold, circulation.PlaceHoldRequest{Card: "R", TitleID: 1})
	webtest.Must(t, d.App.Library.CheckIn, circulation.CheckInRequest{Barcode: "E0"})
	b := atDesk(t, d.URL)

	for _, c := range []struct {
		path  string
		width float64
		want  [][]string
	}{
		{"/labels?title=11", 210, [][]string{barcodes[:21], barcodes[21:]}},
		{"/labels?title=11&paper=letter&skip=8", 216, [][]string{barcodes}},
		{"/labels?copy=E1&copy=E2&paper=roll", 62, [][]string{{"E1"}, {"E2"}}},
		{"/cards?card=000001&card=R", 210, [][]string{{"000001", "R"}}},
		{"/slips/hold-1", 80, [][]string{{"E0"}}},
		{"/slips/hold-1", 210, [][]string{{"E0"}}},
	} {
		b.open(c.path)
		if diff := gocmp.Diff(c.want, b.printed(c.width)); diff != "" {
			t.Errorf("%s on %.0f mm paper:\n%s", c.path, c.width, diff)
		}
	}
}
