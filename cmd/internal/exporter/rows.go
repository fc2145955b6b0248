package exporter

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

func header(rows *table.Writer, names string) error { return rows.Write(strings.Fields(names)...) }

// number is empty for 0.
func number[N int | int64](n N) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(int64(n), 10)
}

func yes(set bool) string {
	if set {
		return "yes"
	}
	return ""
}

func optional[T any](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

func instant(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}

// catalogRows has a row for each copy, and one for a title that has none.
func catalogRows(ctx context.Context, l *circulation.Library, rows *table.Writer, _ Options) error {
	const copyColumns = " copies barcode item_type branch location rack call_number price loan_period acquired status reference_only last_lent note"
	err := header(rows, "title_id title other_titles authors subjects isbn other_numbers publisher year pages edition series language title_call_number cover description"+copyColumns)
	return cmp.Or(err, each(ctx, l.ExportTitles, func(t circulation.PortableTitle) (err error) {
		title := []string{
			number(t.ID), t.Name, table.JoinList(t.OtherNames), table.JoinList(t.Authors), table.JoinList(t.Subjects), table.JoinList(t.ISBNs), table.JoinList(t.OtherNumbers),
			t.Publisher, number(t.Year), number(t.Pages), t.Edition, t.Series, t.Language, t.CallNumber, t.CoverURL, t.Notes,
		}
		if len(t.Copies) == 0 {
			return rows.Write(slices.Concat(title, []string{"0"}, make([]string, len(strings.Fields(copyColumns))-1))...)
		}
		for i := 0; i < len(t.Copies) && err == nil; i++ {
			c := t.Copies[i]
			err = rows.Write(append(title, "1", c.Barcode, c.ItemType, c.Branch, c.Location, c.Rack, c.CallNumber, optional(c.Price),
				c.LoanPeriod.String(), c.Acquired.String(), string(c.Status), yes(c.ReferenceOnly), c.LastLent.String(), c.Note)...)
		}
		return err
	}))
}

func memberRows(ctx context.Context, l *circulation.Library, rows *table.Writer, _ Options) error {
	err := header(rows, `card first_name middle_name last_name class department branch email phone address joined expires loan_limit
		attributes staff_role suspended suspension_reason national_id_hash balance`)
	return cmp.Or(err, each(ctx, l.ExportMembers, func(m circulation.PortableMember) error {
		var attributes []byte
		if len(m.Attributes) > 0 {
			attributes, _ = json.Marshal(m.Attributes) // Strings always encode.
		}
		if m.Role == role.Member {
			m.Role = ""
		}
		return rows.Write(m.Card, m.FirstName, m.MiddleName, m.LastName, m.Class, m.Department, m.Branch, m.Email, m.Phone, m.Address,
			m.Joined.String(), cmp.Or(m.Expires.String(), "never"), optional(m.MaxLoans), string(attributes), string(m.Role),
			yes(m.Suspended), m.SuspensionReason, m.NationalIDHash, m.Balance.String())
	}))
}

func loanRows(ctx context.Context, l *circulation.Library, rows *table.Writer, options Options) error {
	part := func(ctx context.Context, request circulation.ExportRequest) (circulation.List[circulation.Loan], error) {
		return l.ExportLoans(ctx, circulation.ExportLoansRequest{History: options.History, ExportRequest: request})
	}
	err := header(rows, "card member barcode title branch lent due renewals loan_state returned fine")
	return cmp.Or(err, each(ctx, part, func(loan circulation.Loan) error {
		due := calendar.DateOf(loan.Due).String()
		if loan.Hourly {
			due = instant(loan.Due)
		}
		return rows.Write(loan.Card, loan.MemberName, loan.Barcode, loan.Title, loan.Branch, instant(loan.LentAt), due,
			strconv.Itoa(loan.Renewals), string(loan.State), instant(loan.ReturnedAt), loan.Fine.String())
	}))
}

// ledgerRows leaves out what was read, which the accounts do not need.
func ledgerRows(ctx context.Context, l *circulation.Library, rows *table.Writer, options Options) error {
	part := func(ctx context.Context, request circulation.ExportRequest) (circulation.List[circulation.LedgerLine], error) {
		return l.Ledger(ctx, circulation.LedgerRequest{From: options.From, To: options.To, OldestFirst: true, Cursor: request.Cursor, Limit: request.Limit})
	}
	err := header(rows, "entry date time type kind amount currency method reference receipt reverses card member note staff")
	return cmp.Or(err, each(ctx, part, func(e circulation.LedgerLine) error {
		return rows.Write(number(e.ID), e.At.Format(time.DateOnly), e.At.Format(time.TimeOnly), string(e.Type), string(e.Kind), e.Amount.String(), string(e.Currency),
			string(e.Method), e.Reference, number(e.Receipt), number(e.Reverses), e.Card, e.MemberName, e.Note, e.Actor)
	}))
}
