package sip2

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"
)

const (
	longestMessage = 8 << 10
	requestTimeout = 30 * time.Second
	writeTimeout   = 10 * time.Second
)

// connection frames one machine's messages, and holds it to the limits.
type connection struct {
	net.Conn
	server   *Server
	loggedIn atomic.Bool
	// usesCR is set by the first carriage return. Until then a line feed ends a message too.
	usesCR bool
}

func (c *connection) serve(ctx context.Context) {
	defer func() {
		if problem := recover(); problem != nil {
			c.server.app.LogFault(ctx, "a SIP2 request failed", fmt.Errorf("panic: %v\n%s", problem, debug.Stack()))
		}
	}()
	defer context.AfterFunc(ctx, func() { _ = c.SetReadDeadline(time.Now()) })()
	messages := bufio.NewScanner(c)
	messages.Buffer(nil, longestMessage)
	messages.Split(c.split)
	from, _ := netip.ParseAddrPort(c.RemoteAddr().String())
	s := session{server: c.server, address: from.Addr().Unmap()}
	// The deadline is set before ctx is looked at, so that it cannot replace the one that ends the wait.
	_ = c.SetDeadline(time.Now().Add(c.server.options.LoginWithin))
	for ctx.Err() == nil && messages.Scan() {
		message := strings.TrimLeft(messages.Text(), "\n\x00 ")
		if message == "" {
			continue
		}
		wasLoggedIn := s.loggedIn()
		if !c.answer(ctx, &s, message) {
			return
		}
		if s.loggedIn() {
			_ = c.SetReadDeadline(time.Now().Add(c.server.options.Idle))
		} else if wasLoggedIn {
			_ = c.SetReadDeadline(time.Now().Add(c.server.options.LoginWithin))
		}
	}
	if errors.Is(messages.Err(), bufio.ErrTooLong) {
		c.server.metrics.dropped.WithLabelValues(tooLong).Inc()
	} else if errors.Is(messages.Err(), os.ErrDeadlineExceeded) && ctx.Err() == nil {
		c.server.metrics.dropped.WithLabelValues(timedOut).Inc()
	}
}

// answer reports whether the connection stays open. A shutdown does not cut a request short.
func (c *connection) answer(ctx context.Context, s *session, message string) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
	defer cancel()
	reply, stay := s.answer(ctx, message)
	if c.loggedIn.Store(s.loggedIn()); !stay {
		c.server.metrics.dropped.WithLabelValues(notLoggedIn).Inc()
	}
	if reply == "" {
		return stay
	}
	if reply += "\r"; s.terminal.CRLF {
		reply += "\n"
	}
	_ = c.SetWriteDeadline(time.Now().Add(writeTimeout))
	_, err := io.WriteString(c, reply)
	return stay && err == nil
}

// split never returns a message that lacks its terminator: a barcode or an amount may have been cut short.
func (c *connection) split(data []byte, _ bool) (advance int, message []byte, err error) {
	end := bytes.IndexByte(data, '\r')
	if end >= 0 {
		c.usesCR = true
	} else if !c.usesCR {
		end = bytes.IndexByte(data, '\n')
	}
	if end < 0 {
		return 0, nil, nil
	}
	return end + 1, data[:end], nil
}
