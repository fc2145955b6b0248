package host

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
)

// longestBackoff is a multiple of Config.Backoff. A driver that has run for
// that long starts again from the shortest pause.
const longestBackoff = 64

// supervisor keeps one driver running. Only its own goroutine calls the driver.
type supervisor struct {
	driver Driver
	config Config
	log    *slog.Logger
	jobs   chan printJob

	mu     sync.Mutex
	status Status
}

func (s *supervisor) run(ctx context.Context) {
	pause, longest := s.config.Backoff, longestBackoff*s.config.Backoff
	for {
		began := time.Now()
		err := s.runOnce(ctx)
		if ctx.Err() != nil {
			s.update(func(status *Status) { status.State, status.Problem, status.PID = Down, "the host has closed", 0 })
			return
		}
		s.setState(Down, err.Error())
		if time.Since(began) > longest {
			pause = s.config.Backoff
		}
		select {
		case <-time.After(pause):
			s.update(func(status *Status) { status.Restarts++ })
		case <-ctx.Done():
			return
		}
		pause = min(2*pause, longest)
	}
}

// runOnce returns why the driver ended, after its process is gone.
func (s *supervisor) runOnce(ctx context.Context) error {
	link, err := launch(ctx, s.driver, s.config.Timeout, s.log)
	if err != nil {
		return err
	}
	defer link.close()
	s.update(func(status *Status) { status.Kind, status.PID = link.kind, link.process.pid() })
	switch link.kind {
	case device.KindPrinter:
		return s.servePrinter(ctx, link)
	case device.KindScanner:
		return s.serveScanner(ctx, link)
	}
	return fmt.Errorf("the driver is for a %q, which this version of Carrel does not know", link.kind)
}

func (s *supervisor) serveScanner(ctx context.Context, link *link) error {
	wait := min(s.config.CheckEvery, s.config.Timeout/2)
	for {
		reply, err := call(ctx, link, link.client.Poll, &wire.PollRequest{WaitMilliseconds: wait.Milliseconds()})
		if err != nil {
			return err
		}
		s.setDeviceProblem(reply.GetProblem())
		if reply.GetCode() != "" {
			s.config.OnScan(Scan{Device: s.driver.Name, Desk: s.driver.Desk, Code: reply.GetCode()})
		}
	}
}

func (s *supervisor) setDeviceProblem(problem string) {
	if problem == "" {
		s.setState(Ready, "")
	} else {
		s.setState(Offline, problem)
	}
}

func (s *supervisor) setState(state State, problem string) {
	before := s.current()
	s.update(func(status *Status) {
		if state != status.State {
			status.Since = time.Now()
		}
		if state == Down || state == Offline && status.State != Offline {
			status.Failures++
		}
		if state == Down {
			status.PID = 0
		}
		status.State, status.Problem = state, problem
	})
	if before.State == state && before.Problem == problem {
		return
	}
	if state == Ready {
		s.log.Info("device ready")
	} else {
		s.log.Warn("device "+string(state), "problem", problem)
	}
	s.config.OnChange(s.current())
}

func (s *supervisor) update(change func(*Status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.status)
}

func (s *supervisor) current() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}
