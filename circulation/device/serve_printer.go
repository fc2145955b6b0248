package device

import (
	"context"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/internal/wire"
)

type printerServer struct {
	wire.UnimplementedDriverServer
	open func(Settings) (Printer, error)

	mu      sync.Mutex
	printer Printer
}

func (s *printerServer) Open(_ context.Context, request *wire.OpenRequest) (*wire.OpenReply, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	s.printer, err = s.open(request.GetSettings())
	return &wire.OpenReply{Kind: string(KindPrinter), Problem: problem(err)}, nil
}

func (s *printerServer) Check(ctx context.Context, _ *wire.CheckRequest) (*wire.Outcome, error) {
	return s.call(ctx, func(ctx context.Context) error { return s.printer.Check(ctx) }), nil
}

func (s *printerServer) Print(ctx context.Context, sent *wire.Slip) (*wire.Outcome, error) {
	slip := Slip{Cut: sent.GetCut(), OpenDrawer: sent.GetOpenDrawer()}
	for _, line := range sent.GetLines() {
		slip.Lines = append(slip.Lines, Line{
			Text: printable(line.GetText()), Right: printable(line.GetRight()),
			Centered: line.GetCentered(), Bold: line.GetBold(), Large: line.GetLarge(),
			Rule: line.GetRule(), Barcode: line.GetBarcode(),
		})
	}
	return s.call(ctx, func(ctx context.Context) error { return s.printer.Print(ctx, slip) }), nil
}

// call gives the driver an earlier deadline than the host's, so that a driver
// which gives up on a slow device answers in time and is not taken for hung.
func (s *printerServer) call(ctx context.Context, method func(context.Context) error) *wire.Outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*3/4)
		defer cancel()
	}
	return &wire.Outcome{Problem: problem(method(ctx))}
}
