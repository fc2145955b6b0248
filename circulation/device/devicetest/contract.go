package devicetest

import (
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
)

// Printer describes a printer driver and a stand-in for its hardware.
type Printer struct {
	Program  string
	Settings device.Settings
	// Printed returns all the text that has reached the paper so far.
	Printed func() string
	// Unplug and Plug take the printer away and bring it back. Both are optional.
	Unplug, Plug func()
}

// Test checks that the driver prints every kind of line, loses no text, refuses
// unknown settings, and recovers from being killed and from being unplugged.
func (p Printer) Test(t *testing.T) {
	testContract(t, subject{p.Program, p.Settings, device.KindPrinter, p.Unplug, p.Plug, p.prints})
}

func (p Printer) prints(t *testing.T, driver *Running, mark string) {
	t.Helper()
	long := strings.Repeat("0123456789", 12)
	for _, slip := range []device.Slip{{}, {Cut: true, OpenDrawer: true, Lines: []device.Line{
		{Text: "Heading", Centered: true, Bold: true, Large: true},
		{Rule: true},
		{},
		{Text: "Left", Right: "1.50"},
		{Text: long},
		{Text: "Chávez 図書館 \x1b@\x00\xff"},
		{Text: "B000123", Barcode: true},
		{Text: "not a barcode: 図書館 " + long, Barcode: true},
		{Text: mark},
	}}} {
		if err := driver.Print(slip); err != nil {
			t.Fatal(err)
		}
	}
	if !eventually(func() bool { return strings.Contains(p.Printed(), mark) }) {
		t.Fatalf("%q was not printed; the paper has:\n%s", mark, p.Printed())
	}
	unwrapped := strings.Join(strings.Fields(p.Printed()), "")
	for _, want := range []string{"Heading", "Left1.50", long + "Ch"} {
		if !strings.Contains(unwrapped, want) {
			t.Errorf("%q was not printed; the paper has:\n%s", want, p.Printed())
		}
	}
	if times := strings.Count(unwrapped, mark); times != 1 {
		t.Errorf("the slip was printed %d times, want once", times)
	}
}

// Scanner describes a scanner driver and a stand-in for its hardware.
type Scanner struct {
	Program  string
	Settings device.Settings
	// Scan makes the hardware read one barcode.
	Scan func(code string)
	// Unplug and Plug take the scanner away and bring it back. Both are optional.
	Unplug, Plug func()
}

// Test checks that the driver reports barcodes exactly and in order, refuses
// unknown settings, and recovers from being killed and from being unplugged.
func (s Scanner) Test(t *testing.T) {
	testContract(t, subject{s.Program, s.Settings, device.KindScanner, s.Unplug, s.Plug, s.scans})
}

func (s Scanner) scans(t *testing.T, driver *Running, mark string) {
	t.Helper()
	codes := []string{"000123", "9780140449136", "Ab-12/x", mark}
	for _, code := range codes {
		s.Scan(code)
	}
	for _, want := range codes {
		if got := driver.NextScan(); got != want {
			t.Fatalf("scanned %q, want %q", got, want)
		}
	}
}

type subject struct {
	program      string
	settings     device.Settings
	kind         device.Kind
	unplug, plug func()
	// works uses the device once, with a mark that is new each time.
	works func(t *testing.T, driver *Running, mark string)
}

func testContract(t *testing.T, s subject) {
	t.Run("works", s.testWorks)
	t.Run("refuses an unknown setting", s.testUnknownSetting)
	t.Run("works again after being killed", s.testKilled)
	if s.unplug != nil && s.plug != nil {
		t.Run("survives being unplugged", s.testUnplugged)
	}
}

func (s subject) testWorks(t *testing.T) {
	driver := Start(t, s.program, s.settings)
	if kind := driver.Await(host.Ready).Kind; kind != s.kind {
		t.Fatalf("the driver is for a %s, want a %s", kind, s.kind)
	}
	s.works(t, driver, "FIRST-USE")
	if status := driver.Status(); status.Restarts > 0 {
		t.Errorf("the driver crashed or hung: %+v", status)
	}
}

func (s subject) testUnknownSetting(t *testing.T) {
	settings := device.Settings{"misspelt_setting": "1"}
	maps.Copy(settings, s.settings)
	if problem := Start(t, s.program, settings).Await(host.Down).Problem; !strings.Contains(problem, "misspelt_setting") {
		t.Errorf("the problem %q does not name the setting", problem)
	}
}

func (s subject) testKilled(t *testing.T) {
	driver := Start(t, s.program, s.settings)
	process, err := os.FindProcess(driver.Await(host.Ready).PID)
	if err == nil {
		err = process.Kill()
	}
	if err != nil {
		t.Fatal(err)
	}
	if !eventually(func() bool { return driver.Status().Restarts > 0 }) {
		t.Fatal("the driver was not started again")
	}
	driver.Await(host.Ready)
	s.works(t, driver, "AFTER-KILL")
}

func (s subject) testUnplugged(t *testing.T) {
	s.unplug()
	driver := Start(t, s.program, s.settings)
	for _, mark := range []string{"PLUGGED-LATE", "PLUGGED-AGAIN"} {
		driver.Await(host.Offline)
		if s.kind == device.KindPrinter && driver.Print(device.Slip{Lines: []device.Line{{Text: "lost"}}}) == nil {
			t.Error("Print succeeded without a printer")
		}
		s.plug()
		driver.Await(host.Ready)
		s.works(t, driver, mark)
		s.unplug()
	}
	s.plug()
	if status := driver.Status(); status.Restarts > 0 {
		t.Errorf("the driver crashed or hung: %+v", status)
	}
}
