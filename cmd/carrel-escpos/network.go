package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
)

// The real-time request for why a printer is offline, and the bits of its answer.
const (
	askOfflineCause = "\x10\x04\x02"
	statusFixedMask = 0x93
	statusFixedBits = 0x12
	coverOpen       = 0x04
	paperOut        = 0x20
	printerError    = 0x40

	statusWait = 500 * time.Millisecond
)

// networkPrinter connects for each job, since most printers take one
// connection at a time and may be shared with other programs.
type networkPrinter struct {
	model     model
	address   string
	askStatus bool
}

func (p *networkPrinter) Check(ctx context.Context) error { return p.send(ctx, nil) }

func (p *networkPrinter) Print(ctx context.Context, slip device.Slip) error {
	return p.send(ctx, p.model.encode(slip))
}

func (p *networkPrinter) send(ctx context.Context, job []byte) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", p.address)
	if err != nil {
		return fmt.Errorf("the printer cannot be reached; check its power and cable (%w)", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	status, answers, err := p.status(conn)
	if err != nil {
		return dropped(ctx, err)
	}
	if err := offlineCause(status); err != nil || job == nil {
		return err
	}
	if _, err = conn.Write(job); err == nil && answers {
		// Any answer shows that the job has arrived. A printer that has just
		// run out of paper keeps the rest, so the answer's bits are no failure.
		_, _, err = p.status(conn)
	}
	return dropped(ctx, err)
}

// status takes silence for health, since many print servers carry data one way.
func (p *networkPrinter) status(conn net.Conn) (status byte, answers bool, err error) {
	if !p.askStatus {
		return 0, false, nil
	}
	if _, err := conn.Write([]byte(askOfflineCause)); err != nil {
		return 0, false, err
	}
	_ = conn.SetReadDeadline(time.Now().Add(statusWait))
	var answer [1]byte
	if _, err := conn.Read(answer[:]); errors.Is(err, os.ErrDeadlineExceeded) {
		return 0, false, nil
	} else if err != nil {
		return 0, false, err
	}
	return answer[0], true, nil
}

func offlineCause(status byte) error {
	switch {
	case status&statusFixedMask != statusFixedBits:
		return nil
	case status&coverOpen != 0:
		return errors.New("the printer's cover is open")
	case status&paperOut != 0:
		return errors.New("the printer is out of paper")
	case status&printerError != 0:
		return errors.New("the printer reports an error; look for a jam, then switch it off and on")
	}
	return nil
}

// dropped leaves out the local port, which would make each failure look new.
func dropped(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return errors.New("the printer has stopped taking data")
	}
	return errors.New("the printer dropped the connection")
}
