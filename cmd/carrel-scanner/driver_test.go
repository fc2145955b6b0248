package main

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/devicetest"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/scannertest"
)

func TestDriver(t *testing.T) {
	program, hardware := devicetest.Build(t, "."), scannertest.New(t)
	settings := device.Settings{"port": hardware.Port}
	t.Run("needs no suffix", func(t *testing.T) {
		hardware := scannertest.New(t)
		driver := devicetest.Start(t, program, device.Settings{"port": hardware.Port})
		driver.Await(host.Ready)
		hardware.Send("000123")
		if got := driver.NextScan(); got != "000123" {
			t.Errorf("scanned %q", got)
		}
	})
	devicetest.Scanner{Program: program, Settings: settings, Scan: hardware.Scan, Unplug: hardware.Unplug, Plug: hardware.Plug}.Test(t)
}

// chunks returns one string for each read; an empty one is silence.
type chunks []string

func (c *chunks) Read(buffer []byte) (int, error) {
	if len(*c) == 0 {
		return 0, io.EOF
	}
	count := copy(buffer, (*c)[0])
	*c = (*c)[1:]
	return count, nil
}

func TestFraming(t *testing.T) {
	for name, test := range map[string]struct {
		reads chunks
		want  []string
	}{
		"each suffix":         {chunks{"A\rB\nC\r\nD\t\x02E\x03"}, []string{"A", "B", "C", "D", "E"}},
		"split across reads":  {chunks{"00", "01", "23\r"}, []string{"000123"}},
		"ended by silence":    {chunks{"A", "", "", "B", ""}, []string{"A", "B"}},
		"prefix":              {chunks{"]C0A\rB]C0\r"}, []string{"A", "B]C0"}},
		"control bytes":       {chunks{"\x00A\x1b1\r"}, []string{"A1"}},
		"noise":               {chunks{strings.Repeat("x", 300), strings.Repeat("x", 300), "\rA\r"}, []string{"A"}},
		"unplugged in a scan": {chunks{"A\r0001"}, []string{"A"}},
	} {
		var got []string
		(&scanner{prefix: "]C0"}).read(t.Context(), &test.reads, func(code string) { got = append(got, code) })
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestWrongSettings(t *testing.T) {
	for want, settings := range map[string]device.Settings{
		"give port":       {},
		"baud cannot be":  {"port": "x", "baud": "-1"},
		"none, even, odd": {"port": "x", "parity": "mark"},
		"one of: 8, 7":    {"port": "x", "data_bits": "9"},
	} {
		if _, err := open(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v, want %q", settings, err, want)
		}
	}
}
