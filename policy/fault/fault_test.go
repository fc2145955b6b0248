package fault_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/policy/fault"
)

func TestCodeAndCauseSurviveWrapping(t *testing.T) {
	err := fmt.Errorf("desk: %w", fault.New(fault.Unavailable, "It is down.").Because(io.EOF))
	if !errors.Is(err, fault.Unavailable) || !errors.Is(err, io.EOF) || errors.Is(err, fault.Internal) || fault.From(err).Message != "It is down." {
		t.Errorf("got %v", err)
	}
}

func TestAnUnknownErrorStaysOutOfTheMessage(t *testing.T) {
	got := fault.From(io.EOF)
	if got.Code != fault.Internal || strings.Contains(got.Message+got.Next, "EOF") || !errors.Is(got, io.EOF) {
		t.Errorf("got %v", got)
	}
}

func TestJoin(t *testing.T) {
	if err := fault.Join(nil, nil); err != nil {
		t.Errorf("no faults gave %v", err)
	}
	first := &fault.Error{Code: fault.InvalidFile, Message: "A.", Next: "Fix it.", File: "f", Line: 2}
	inner := fault.From(fault.Join(fault.Invalid("b", "B."), fault.Invalid("c", "C.")))
	const want = "f:2: A. Fix it. [invalid_file]\nB. [invalid_input]\nC. [invalid_input]"
	if got := fault.Join(nil, first, inner); got.Error() != want || first.Also != nil {
		t.Errorf("got %v, and the first became %v", got, first)
	}
}
