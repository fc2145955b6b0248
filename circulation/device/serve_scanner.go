package device

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
)

const (
	relistenAfter = 500 * time.Millisecond
	scanBacklog   = 256
)

type scannerServer struct {
	wire.UnimplementedDriverServer
	open func(Settings) (Scanner, error)

	codes   chan string
	problem atomic.Value // string
	changed chan struct{}
}

func newScannerServer(open func(Settings) (Scanner, error)) *scannerServer {
	server := &scannerServer{open: open, codes: make(chan string, scanBacklog), changed: make(chan struct{}, 1)}
	server.problem.Store("the driver has not yet opened the scanner")
	return server
}

func (s *scannerServer) Open(ctx context.Context, request *wire.OpenRequest) (*wire.OpenReply, error) {
	scanner, err := s.open(request.GetSettings())
	if err == nil {
		go s.keepListening(context.WithoutCancel(ctx), scanner)
	}
	return &wire.OpenReply{Kind: string(KindScanner), Problem: problem(err)}, nil
}

func (s *scannerServer) keepListening(ctx context.Context, scanner Scanner) {
	for {
		s.setProblem(cmp.Or(problem(scanner.Listen(ctx, s)), "the scanner closed its connection"))
		time.Sleep(relistenAfter)
	}
}

func (s *scannerServer) setProblem(problem string) {
	if s.problem.Swap(problem) != problem {
		select {
		case s.changed <- struct{}{}:
		default:
		}
	}
}

func (s *scannerServer) Ready() { s.setProblem("") }

func (s *scannerServer) Scanned(code string) {
	s.Ready()
	if code = printable(code); code != "" {
		select {
		case s.codes <- code:
		default:
		}
	}
}

func (s *scannerServer) Poll(ctx context.Context, request *wire.PollRequest) (*wire.PollReply, error) {
	var reply wire.PollReply
	select {
	case reply.Code = <-s.codes:
	case <-s.changed:
	case <-time.After(time.Duration(request.GetWaitMilliseconds()) * time.Millisecond):
	case <-ctx.Done():
	}
	reply.Problem, _ = s.problem.Load().(string)
	return &reply, nil
}
