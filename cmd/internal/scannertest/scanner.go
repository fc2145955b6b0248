// Package scannertest is a stand-in serial scanner for tests, on a pseudo-terminal.
package scannertest

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/creack/pty"
)

// Scanner appears and disappears at one path, as a USB scanner does.
type Scanner struct {
	// Port is the path to give a driver.
	Port string

	t          testing.TB
	near, port *os.File
}

// New returns a scanner that is plugged in until the test ends.
func New(t testing.TB) *Scanner {
	scanner := &Scanner{t: t, Port: filepath.Join(t.TempDir(), "ttyACM0")}
	scanner.Plug()
	t.Cleanup(scanner.Unplug)
	return scanner
}

// Plug makes the port appear.
func (s *Scanner) Plug() {
	var err error
	if s.near, s.port, err = pty.Open(); errors.Is(err, pty.ErrUnsupported) {
		s.t.Skip("this system has no pseudo-terminals")
	} else if err == nil {
		err = os.Symlink(s.port.Name(), s.Port)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

// Unplug makes the port disappear from under any reader.
func (s *Scanner) Unplug() { _, _, _ = os.Remove(s.Port), s.near.Close(), s.port.Close() }

// Send writes bytes exactly as given.
func (s *Scanner) Send(raw string) {
	if _, err := s.near.WriteString(raw); err != nil {
		s.t.Error(err)
	}
}

// Scan sends a barcode with the usual suffix.
func (s *Scanner) Scan(code string) { s.Send(code + "\r\n") }
