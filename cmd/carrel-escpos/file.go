package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"go.bug.st/serial"
	"golang.org/x/term"

	"github.com/carrel-ils/carrel/circulation/device"
)

const defaultBaud = 9600

// filePrinter writes to a device file or a serial port. It never creates the
// file, which would swallow slips while a USB printer is unplugged.
type filePrinter struct {
	model model
	path  string
	baud  int
	// port stays open between jobs, so that no check can disturb one that is still being sent.
	port serial.Port
}

func (p *filePrinter) Check(ctx context.Context) error { return p.send(ctx, nil) }

func (p *filePrinter) Print(ctx context.Context, slip device.Slip) error {
	return p.send(ctx, p.model.encode(slip))
}

func (p *filePrinter) send(ctx context.Context, job []byte) error {
	if p.baud != 0 {
		return p.sendSerial(job)
	}
	file, err := os.OpenFile(p.path, os.O_WRONLY|os.O_APPEND|syscall.O_NONBLOCK|syscall.O_NOCTTY, 0)
	if err != nil {
		return cannotOpen(err)
	}
	defer file.Close()
	if isTerminal(file) {
		// Outside raw mode a terminal rewrites line feeds, even within a command.
		p.baud = defaultBaud
		return p.sendSerial(job)
	}
	if deadline, ok := ctx.Deadline(); ok {
		_ = file.SetWriteDeadline(deadline)
	}
	return write(file, job)
}

func (p *filePrinter) sendSerial(job []byte) error {
	if p.port == nil {
		port, err := serial.Open(p.path, &serial.Mode{BaudRate: p.baud})
		if err != nil {
			return cannotOpen(fmt.Errorf("%s: %w", p.path, err))
		}
		p.port = port
	}
	// Drain fails on a port that has been unplugged, even with nothing to send.
	err := cmp.Or(write(p.port, job), p.port.Drain())
	if err != nil {
		_ = p.port.Close()
		p.port = nil
		return fmt.Errorf("the printer at %s was disconnected", p.path)
	}
	return nil
}

func write(printer io.Writer, job []byte) error {
	for len(job) > 0 {
		written, err := printer.Write(job)
		if err != nil {
			return fmt.Errorf("the printer has stopped taking data; check its paper and cover (%w)", err)
		}
		job = job[written:]
	}
	return nil
}

// isTerminal avoids File.Fd, which would turn write deadlines off.
func isTerminal(file *os.File) (is bool) {
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { is = term.IsTerminal(int(fd)) })
	}
	return is
}

func cannotOpen(err error) error {
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("the printer cannot be opened; let Carrel's user write to it (%w)", err)
	}
	return fmt.Errorf("the printer cannot be opened; check its power and cable (%w)", err)
}
