package circulation_test

import (
	"context"
	"fmt"
	"runtime/debug"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/storagetest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// desk is a library with the members ann, bob and cy, and the titles Emma (e1, e2) and Walden (w1).
// Its clock starts on Monday 4 January 2027 at 10:00.
type desk struct {
	*circulation.Library
	t     *testing.T
	ctx   context.Context
	store *storage.Store
	clock *storagetest.Clock
}

const (
	emma, walden = 1, 2
	// plain fines 0.25 a day after 14 days. A test adds settings to its last line, or further lines.
	plain = "currency: USD\nclasses: [adult, child]\ndefaults:\n  fine_rate: 0.25\n"
)

// each runs a test at a new desk on both databases.
func each(t *testing.T, rules string, test func(*desk)) {
	t.Helper()
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		defer func() {
			if problem := recover(); problem != nil {
				t.Fatalf("%v\n%s", problem, debug.Stack())
			}
		}()
		d := newDesk(t, location, rules)
		test(d)
		d.want("problems", must(d.Verify(d.ctx)).Problems, "[]")
	})
}

func newDesk(t *testing.T, location, rules string) *desk {
	first := must(must(policy.Parse("rules", []byte(rules))).WithDefaultZone("UTC"))
	d := &desk{t: t, ctx: t.Context(), store: testdb.Open(t, location), clock: storagetest.NewClock(time.Date(2027, time.January, 4, 10, 0, 0, 0, first.Zone()))}
	d.Library = d.reopen(circulation.Options{Policy: first})
	for _, card := range []string{"ann", "bob", "cy"} {
		d.addMember(card)
	}
	must(d.PutChoice(d.ctx, catalog.Choice{List: catalog.Branches, Code: "east"}))
	must(d.AddTitle(d.ctx, circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Emma", ISBNs: []string{"0195153448"}},
		Copies:       []catalog.CopyDetails{{Barcode: "e1", Price: new(amount("20"))}, {Barcode: "e2"}},
	}))
	must(d.AddTitle(d.ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Walden"}, Copies: []catalog.CopyDetails{{Barcode: "w1"}}}))
	return d
}

// reopen is another program on the same database.
func (d *desk) reopen(options circulation.Options) *circulation.Library {
	if options.Clock = d.clock; options.Secret == nil {
		options.Secret = func(bool) ([]byte, error) { return []byte("key"), nil }
	}
	return must(circulation.New(d.ctx, d.store, options))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// code gives the code of a call's error, or "done".
func code[T any](_ T, err error) fault.Code {
	if err == nil {
		return "done"
	}
	return fault.From(err).Code
}

var amount = money.MustParse

func date(written string) calendar.Date { return must(calendar.ParseDate("2027-" + written)) }

// want compares a value, as fmt prints it, with text.
func (d *desk) want(what string, got, want any) {
	d.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		d.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// at sets the clock to a local time in 2027, such as "01-25" (noon) or "01-25 14:30".
func (d *desk) at(written string) {
	d.clock.Set(must(time.ParseInLocation("2006-01-02 15:04", ("2027-" + written + " 12:00")[:16], must(d.Policy(d.ctx)).Zone())))
}

func (d *desk) as(granted role.Role, card string) context.Context {
	actor := audit.Actor{Name: card, Role: granted}
	if card != "" {
		actor.MemberID = d.profile(card).ID
	}
	return audit.WithActor(d.ctx, actor)
}

func (d *desk) addMember(card string) members.Member {
	return must(d.AddMember(d.ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: card}}))
}

func (d *desk) apply(rules string) (circulation.AppliedPolicy, error) {
	return d.ApplyPolicy(d.ctx, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: rules}})
}

func (d *desk) lend(card string, barcodes ...string) (circulation.CheckOutResult, error) {
	return d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: card, Barcodes: barcodes})
}

func (d *desk) back(barcode string) circulation.CheckInResult { return d.backAt(barcode, "") }

func (d *desk) backAt(barcode, branch string) circulation.CheckInResult {
	return must(d.CheckIn(d.ctx, circulation.CheckInRequest{Barcode: barcode, Branch: branch}))
}

func (d *desk) renew(barcode string) (circulation.Loan, error) {
	return d.Renew(d.ctx, circulation.RenewRequest{Barcode: barcode})
}

func (d *desk) hold(card string, titleID int64) circulation.Hold {
	return must(d.PlaceHold(d.ctx, circulation.PlaceHoldRequest{Card: card, TitleID: titleID}))
}

func (d *desk) charge(card, sum string) circulation.Receipt {
	return must(d.Charge(d.ctx, circulation.ChargeRequest{Card: card, Amount: amount(sum)}))
}

func (d *desk) pay(card, sum string) (circulation.Receipt, error) {
	return d.Pay(d.ctx, circulation.PayRequest{Card: card, Amount: amount(sum)})
}

func (d *desk) profile(card string) circulation.Profile {
	return must(d.Profile(d.ctx, circulation.MemberRequest{Card: card}))
}

func (d *desk) copy(barcode string) circulation.CopyListing {
	return must(d.Copy(d.ctx, circulation.CopyRequest{Barcode: barcode}))
}

func (d *desk) fine(barcode string) money.Amount { return d.copy(barcode).Loan.Fine }

func (d *desk) audit(action string) []circulation.AuditLine {
	return must(d.Audit(d.ctx, circulation.AuditRequest{Action: action})).Items
}

func short(t time.Time) string { return t.Format("01-02 15:04") }

func column[T, V any](items []T, field func(T) V) (values []V) {
	for _, item := range items {
		values = append(values, field(item))
	}
	return values
}

func codes(faults []*fault.Error) []fault.Code {
	return column(faults, func(f *fault.Error) fault.Code { return f.Code })
}
