package host

import (
	"context"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
	"github.com/carrel-ils/carrel/policy/fault"
)

type printJob struct {
	slip *wire.Slip
	// problem receives one value, which is empty when the slip was printed.
	problem chan string
}

func (s *supervisor) print(ctx context.Context, slip device.Slip) error {
	if status := s.current(); status.State == Down {
		return s.unavailable(status.Problem)
	}
	job := printJob{slip: toWire(slip), problem: make(chan string, 1)}
	select {
	case s.jobs <- job:
	case <-time.After(s.config.Timeout):
		return s.unavailable("its driver is busy or has not started")
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case problem := <-job.problem:
		if problem != "" {
			return s.unavailable(problem)
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *supervisor) unavailable(problem string) error {
	return fault.New(fault.Unavailable, "%s could not print: %s.", s.driver.Name, strings.TrimSuffix(problem, ".")).
		Then("Check the printer, then print the slip again.")
}

func (s *supervisor) servePrinter(ctx context.Context, link *link) error {
	check := time.NewTimer(0)
	defer check.Stop()
	for {
		var err error
		select {
		case <-check.C:
			var outcome *wire.Outcome
			if outcome, err = call(ctx, link, link.client.Check, &wire.CheckRequest{}); err == nil {
				s.setDeviceProblem(outcome.GetProblem())
			}
		case job := <-s.jobs:
			err = s.printOne(ctx, link, job)
		case <-link.process.exited:
			err = link.process.ending()
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
		check.Reset(s.config.CheckEvery)
	}
}

// printOne returns an error when the driver, rather than the device, failed.
// Either way the device has ceased to be Ready by the time the caller hears.
func (s *supervisor) printOne(ctx context.Context, link *link, job printJob) error {
	outcome, err := call(ctx, link, link.client.Print, job.slip)
	if err != nil {
		s.update(func(status *Status) { status.State, status.Since = Down, time.Now() })
		job.problem <- err.Error()
		return err
	}
	s.setDeviceProblem(outcome.GetProblem())
	job.problem <- outcome.GetProblem()
	return nil
}

// toWire mends broken UTF-8, which protobuf would refuse to send.
func toWire(slip device.Slip) *wire.Slip {
	sent := &wire.Slip{Cut: slip.Cut, OpenDrawer: slip.OpenDrawer}
	for _, line := range slip.Lines {
		sent.Lines = append(sent.Lines, &wire.Line{
			Text: strings.ToValidUTF8(line.Text, "\uFFFD"), Right: strings.ToValidUTF8(line.Right, "\uFFFD"),
			Centered: line.Centered, Bold: line.Bold, Large: line.Large, Rule: line.Rule, Barcode: line.Barcode,
		})
	}
	return sent
}
