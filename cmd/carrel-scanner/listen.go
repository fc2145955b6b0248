package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"go.bug.st/serial"

	"github.com/carrel-ils/carrel/circulation/device"
)

const (
	// silence ends a scan from a scanner that sends no suffix.
	silence = 200 * time.Millisecond
	// longestCode is beyond any card or label. More is noise, or a 2D code, and is dropped whole.
	longestCode = 256

	stx, etx = 0x02, 0x03
)

type scanner struct {
	port   string
	mode   serial.Mode
	prefix string
}

func (s *scanner) Listen(ctx context.Context, scans device.Scans) error {
	port, err := serial.Open(s.port, &s.mode)
	if err != nil {
		return fmt.Errorf("the scanner at %s cannot be opened; check its cable and that Carrel's user may read it (%w)", s.port, err)
	}
	defer port.Close()
	if err := port.SetReadTimeout(silence); err != nil {
		return err
	}
	scans.Ready()
	s.read(ctx, port, scans.Scanned)
	return fmt.Errorf("the scanner at %s was unplugged", s.port)
}

// read splits the port's bytes into codes, taking an empty read for silence.
// A code that an error cuts short is dropped, as it could name another item.
func (s *scanner) read(ctx context.Context, port io.Reader, scanned func(string)) {
	var code []byte
	finish := func() {
		if len(code) > 0 && len(code) <= longestCode {
			scanned(strings.TrimPrefix(string(code), s.prefix))
		}
		code = code[:0]
	}
	buffer := make([]byte, 512)
	for ctx.Err() == nil {
		count, err := port.Read(buffer)
		if err != nil {
			return
		}
		if count == 0 {
			finish()
		}
		for _, b := range buffer[:count] {
			switch {
			case b == '\r' || b == '\n' || b == '\t' || b == stx || b == etx:
				finish()
			case b >= ' ' && len(code) <= longestCode:
				code = append(code, b)
			}
		}
	}
}
