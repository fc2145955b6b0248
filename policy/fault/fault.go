// Package fault is Carrel's one error type: a stable code, a message fit for a
// member to read, the next step, and a wrapped cause.
//
// Test for a code with errors.Is:
//
//	if errors.Is(err, fault.LoanLimit) { ... }
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Error is a refusal or a failure that a person can act on.
type Error struct {
	Code Code `json:"code"`
	// Message says what is wrong, in a sentence.
	Message string `json:"message"`
	// Next says what would put it right.
	Next string `json:"next,omitempty"`
	// Field names the part of the request at fault, by its JSON name.
	Field string `json:"field,omitempty"`
	// File and Line place a fault in a policy, scenario or import file.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	// Overridable reports that a librarian may go ahead by giving a reason.
	Overridable bool `json:"overridable,omitempty"`
	// Also lists the further faults found in the same request.
	Also []*Error `json:"also,omitempty"`

	cause error
}

// New returns an error with a code and a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalid returns an InvalidInput error about one field of a request.
func Invalid(field, format string, args ...any) *Error {
	return New(InvalidInput, format, args...).On(field)
}

// Then sets the next step and returns e.
func (e *Error) Then(format string, args ...any) *Error {
	e.Next = fmt.Sprintf(format, args...)
	return e
}

// On sets the field at fault and returns e.
func (e *Error) On(field string) *Error {
	e.Field = field
	return e
}

// Because sets the cause and returns e. The cause is for logs and errors.Is;
// it is no part of Message.
func (e *Error) Because(cause error) *Error {
	e.cause = cause
	return e
}

// All returns e and the faults found with it, in order.
func (e *Error) All() []*Error {
	first := *e
	first.Also = nil
	return append([]*Error{&first}, e.Also...)
}

// Error gives one line for each fault: place, message, next step and code.
func (e *Error) Error() string {
	var lines []string
	for _, one := range e.All() {
		line := one.place() + strings.TrimSpace(one.Message+" "+one.Next) + " [" + string(one.Code) + "]"
		if one.cause != nil {
			line += ": " + one.cause.Error()
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func (e *Error) place() string {
	switch {
	case e.File != "" && e.Line > 0:
		return fmt.Sprintf("%s:%d: ", e.File, e.Line)
	case e.File != "":
		return e.File + ": "
	case e.Line > 0:
		return fmt.Sprintf("line %d: ", e.Line)
	}
	return ""
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.cause }

// Is reports whether target is e's code.
func (e *Error) Is(target error) bool { return target == error(e.Code) }

// From returns the Error in err's chain, or else an Internal one that wraps
// err. It returns nil for nil.
func From(err error) *Error {
	if err == nil {
		return nil
	}
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return New(Internal, "Something went wrong inside Carrel.").
		Then("Try again. If it keeps happening, tell whoever runs the system.").Because(err)
}

// Join returns the first of the faults that is not nil, with the others in
// Also, or nil when there are none.
func Join(faults ...*Error) error {
	var all []*Error
	for _, one := range faults {
		if one != nil {
			all = append(all, one.All()...)
		}
	}
	if len(all) == 0 {
		return nil
	}
	all[0].Also = all[1:]
	return all[0]
}
