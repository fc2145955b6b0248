package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/devicetest"
)

func TestDriver(t *testing.T) {
	paper := filepath.Join(t.TempDir(), "paper.txt")
	plug := func() {
		if err := os.WriteFile(paper, nil, 0o600); err != nil {
			t.Error(err)
		}
	}
	plug()
	devicetest.Printer{
		Program:  devicetest.Build(t, "."),
		Settings: device.Settings{"file": paper},
		Printed: func() string {
			printed, _ := os.ReadFile(paper)
			return string(printed)
		},
		Unplug: func() { _ = os.Remove(paper) },
		Plug:   plug,
	}.Test(t)
}
