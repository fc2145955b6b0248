// Package printertest is a stand-in ESC/POS printer for tests. It listens on
// loopback, answers status requests, and decodes what it is sent.
package printertest

import (
	"bytes"
	"net"
	"sync"
	"testing"
)

// Answers to a request for the cause of being offline.
const (
	Healthy   byte = 0x12
	CoverOpen byte = 0x16
	PaperOut  byte = 0x32
	// Silent makes the printer answer nothing, like a one-way print server.
	Silent byte = 0
)

var statusRequest = []byte{0x10, 0x04, 0x02}

// Printer takes one connection at a time, as real ones do.
type Printer struct {
	// Address is the host and port, which outlast Unplug.
	Address string

	t        testing.TB
	mu       sync.Mutex
	listener net.Listener
	status   byte
	received []byte
	onJob    func()
}

// New returns a healthy printer that is plugged in until the test ends.
func New(t testing.TB) *Printer {
	printer := &Printer{t: t, Address: "127.0.0.1:0", status: Healthy}
	printer.Plug()
	printer.Address = printer.listener.Addr().String()
	t.Cleanup(printer.Unplug)
	return printer
}

// Plug starts listening.
func (p *Printer) Plug() {
	listener, err := net.Listen("tcp", p.Address)
	if err != nil {
		p.t.Fatal(err)
	}
	p.listener = listener
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			p.serve(conn)
		}
	}()
}

// Unplug stops listening.
func (p *Printer) Unplug() { _ = p.listener.Close() }

// SetStatus sets the answer to status requests.
func (p *Printer) SetStatus(status byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status = status
}

// OnNextJob calls interrupt once, when a job has begun to arrive and its
// driver has had no answer.
func (p *Printer) OnNextJob(interrupt func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onJob = interrupt
}

// Paper decodes all that has arrived so far.
func (p *Printer) Paper() Paper {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Decode(p.received)
}

func (p *Printer) serve(conn net.Conn) {
	defer conn.Close()
	buffer := make([]byte, 1<<16)
	for {
		count, err := conn.Read(buffer)
		if err != nil {
			return
		}
		chunk, interrupt := buffer[:count], func() {}
		p.mu.Lock()
		p.received = append(p.received, chunk...)
		status := p.status
		if p.onJob != nil && !bytes.Equal(chunk, statusRequest) {
			interrupt, p.onJob = p.onJob, nil
		}
		p.mu.Unlock()
		interrupt()
		if status != Silent {
			_, _ = conn.Write(bytes.Repeat([]byte{status}, bytes.Count(chunk, statusRequest)))
		}
	}
}
