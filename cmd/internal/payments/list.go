package payments

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

// Payment is one attempt to pay by card.
type Payment struct {
	// Its State is open, paid, expired, or unknown to the gateway.
	Begun
	At time.Time `json:"at"`
	// These three are empty once the member has been erased.
	MemberID   int64  `json:"member_id,omitempty"`
	Card       string `json:"card,omitempty"`
	MemberName string `json:"member_name,omitempty"`
	// Owes is what the member owes now. It is negative for a credit.
	Owes money.Amount `json:"owes"`
	// Reference is the gateway's, and EntryID and Receipt are the ledger's.
	EntryID   int64  `json:"entry_id,omitempty"`
	Reference string `json:"reference,omitempty"`
	Receipt   int64  `json:"receipt,omitempty"`
	// Refunded includes Unsent, which the gateway has yet to confirm.
	Refunded money.Amount `json:"refunded"`
	Unsent   money.Amount `json:"unsent"`
}

// PaymentRequest names a payment.
type PaymentRequest struct {
	PaymentID string `json:"payment_id"`
}

// Payment returns one, having asked the gateway if it is still open. If that fails, it is returned as it stood. For a member.
func (s *Service) Payment(ctx context.Context, request PaymentRequest) (Payment, error) {
	r, err := s.visible(ctx, request.PaymentID)
	if err != nil {
		return Payment{}, err
	}
	if r.State == billing.CheckoutOpen {
		if asked, err := s.askCheckout(ctx, r); err == nil {
			r = asked
		}
	}
	return s.describe(ctx, r)
}

// visible finds a row. To a member, another's does not exist.
func (s *Service) visible(ctx context.Context, id string) (r row, err error) {
	if text.Check("payment_id", id) == nil {
		r, err = s.find(ctx, "id = ?", id)
	}
	if err == nil && r.ID != "" && !audit.ActorFrom(ctx).Role.Includes(role.Clerk) {
		_, err = s.app.Library.Receipt(ctx, circulation.ReceiptRequest{EntryID: r.Account})
	}
	if err == nil && r.ID == "" || errors.Is(err, fault.EntryNotFound) {
		return row{}, fault.New(NotFound, "There is no such card payment.").Then("Look in the account for what has been paid.")
	}
	return r, err
}

func (s *Service) describe(ctx context.Context, r row) (Payment, error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return Payment{}, err
	}
	owner, err := s.app.Library.Receipt(ctx, circulation.ReceiptRequest{EntryID: r.Account})
	if err != nil && !errors.Is(err, fault.EntryNotFound) {
		return Payment{}, err
	}
	return Payment{
		Begun: r.begun(), At: time.Unix(r.CreatedAt, 0).In(current.Zone()),
		MemberID: owner.MemberID, Card: owner.Card, MemberName: owner.MemberName, Owes: r.Currency.Round(owner.Owes),
		Reference: r.Reference, EntryID: r.EntryID, Receipt: r.Receipt, Refunded: r.money(r.Refunded), Unsent: r.money(r.Unsent),
	}, nil
}

// ListRequest selects payments.
type ListRequest struct {
	// Text is a receipt's number, or the gateway's reference.
	Text string `json:"q,omitempty"`
	// Troubled keeps those that an alert is about.
	Troubled bool   `json:"troubled,omitempty"`
	Limit    int    `json:"limit,omitempty"`
	Cursor   string `json:"cursor,omitempty"`
}

// List returns payments, newest first, but for those that expired unpaid. It is only for librarians.
func (s *Service) List(ctx context.Context, request ListRequest) (list circulation.List[Payment], err error) {
	offset, err := strconv.ParseUint(cmp.Or(request.Cursor, "0"), 10, 31)
	if err != nil || request.Limit < 0 || request.Limit > circulation.MaxLimit {
		return list, fault.Invalid("cursor", "The list has no such page.").Then("Use the next_cursor of the page before, and a limit up to %d.", circulation.MaxLimit)
	}
	if bad := text.Line("q", &request.Text, 200); bad != nil {
		return list, bad
	}
	var rows []row
	query := s.selectRows(&rows).Where("state <> 'expired'")
	if request.Text != "" {
		query.Where("?0 IN (reference, checkout, id, CAST(receipt AS TEXT))", request.Text)
	}
	if request.Troubled {
		query.Where(s.anyTrouble())
	}
	var total int64
	if total, err = query.Order("created_at DESC", "id").Offset(int64(offset)).Limit(int64(cmp.Or(request.Limit, 50))).ScanAndCount(ctx); err != nil {
		return list, storage.Fault(err)
	}
	list.Total = int(total)
	if next := int(offset) + len(rows); next < list.Total {
		list.NextCursor = strconv.Itoa(next)
	}
	list.Items = make([]Payment, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		list.Items[i], err = s.describe(ctx, rows[i])
	}
	return list, err
}
