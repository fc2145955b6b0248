package devices_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/devices"
)

func TestReadFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "devices.yaml")
	const config = `
receipts:
  desk: front
  driver: drivers/own
  args: [--quiet]
  settings: {paper: 58, prefix: 007}
wand: {desk: "2", driver: on-the-path}
`
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	got, err := devices.ReadFile(path)
	want := []host.Driver{
		{Name: "receipts", Desk: "front", Program: filepath.Join(folder, "drivers", "own"), Args: []string{"--quiet"}, Settings: device.Settings{"paper": "58", "prefix": "007"}},
		{Name: "wand", Desk: "2", Program: "on-the-path", Settings: device.Settings{}},
	}
	if diff := gocmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}

	for wrong, want := range map[string]string{
		config + "wand: {desk: a, driver: b}":    ":8:",
		"a: {desk: b}":                           "has no driver",
		"a: {desk: b, driver: c, sha256: 12}":    "not a SHA-256 sum",
		"a: {desk: b, driver: c, settings: [d]}": ":1:",
		"- a":                                    ":1:",
	} {
		if err := os.WriteFile(path, []byte(wrong), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := devices.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", wrong, err, want)
		}
	}
}
