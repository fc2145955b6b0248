// Package slips words the library's slips, once for the screen and for receipt printers.
package slips

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Kind is one of the four slips.
type Kind string

// The kinds, each with what its ids are.
const (
	Issue   Kind = "issue"   // loans of one member
	Late    Kind = "late"    // one loan
	Hold    Kind = "hold"    // one hold
	Receipt Kind = "receipt" // one ledger entry
)

// NotFound is the code for a name that no slip has.
const NotFound fault.Code = "slip_not_found"

// Ref names a slip, which can be built again from it at any time.
type Ref struct {
	Kind Kind
	IDs  []int64
}

// For names the slip of a kind about some records.
func For(kind Kind, ids ...int64) Ref { return Ref{kind, ids} }

// String returns text such as issue-12-13.
func (r Ref) String() string {
	name := string(r.Kind)
	for _, id := range r.IDs {
		name += fmt.Sprint("-", id)
	}
	return name
}

// Path returns the address of the slip's page.
func (r Ref) Path() string { return "/slips/" + r.String() }

// Parse reads what String wrote.
func Parse(name string) (Ref, error) {
	parts := strings.Split(name, "-")
	ref := Ref{Kind: Kind(parts[0])}
	for _, part := range parts[1:] {
		id, err := strconv.ParseInt(part, 10, 64)
		if err != nil || id < 1 {
			return Ref{}, notFound()
		}
		ref.IDs = append(ref.IDs, id)
	}
	return ref, nil
}

func notFound() error {
	return fault.New(NotFound, "There is no such slip.").Then("Open it from the loan, the hold or the payment.")
}

// Slip is a slip's content, with what it is about.
type Slip struct {
	Ref      Ref
	Title    string
	MemberID int64
	// Content opens the cash drawer on a receipt for cash.
	Content device.Slip
}

// Build words a slip from the records as they are now. The actor in ctx must be allowed to read them.
func Build(ctx context.Context, a *app.App, ref Ref) (Slip, error) {
	word := map[Kind]func(*sheet) error{Issue: (*sheet).issue, Late: (*sheet).late, Hold: (*sheet).hold, Receipt: (*sheet).receipt}[ref.Kind]
	if word == nil || len(ref.IDs) == 0 || len(ref.IDs) > circulation.MaxLimit || len(ref.IDs) > 1 && ref.Kind != Issue {
		return Slip{}, notFound()
	}
	details, err := settings.Library.Get(ctx, a.DB.Queries)
	if err != nil {
		return Slip{}, err
	}
	s := &sheet{Slip: Slip{Ref: ref}, ctx: ctx, library: a.Library}
	if s.policy, err = a.Library.Policy(ctx); err != nil {
		return Slip{}, err
	}
	s.add(device.Line{Text: details.Title(), Centered: true, Bold: true})
	if err := word(s); err != nil {
		return Slip{}, err
	}
	s.rule()
	for line := range strings.Lines(details.Contact) {
		s.add(device.Line{Text: strings.TrimSpace(line), Centered: true})
	}
	s.add(device.Line{Text: "Printed " + a.Library.Now().In(s.policy.Zone()).Format(instantLayout), Centered: true})
	s.Content.Cut = true
	return s.Slip, nil
}
