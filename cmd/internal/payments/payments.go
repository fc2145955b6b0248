// Package payments takes members' card payments through a gateway, and keeps the ledger in step with it.
// The gateway is never called inside a transaction, and every step can be repeated, by any daemon.
package payments

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

// Service is the card payments of one library.
type Service struct {
	app     *app.App
	gateway billing.Gateway
}

// New does not call the gateway.
func New(a *app.App, gateway billing.Gateway) *Service { return &Service{a, gateway} }

// The pages to which the gateway and the alerts lead.
const (
	PayPath    = "/account/fines/pay"
	ResultPath = "/account/fines/pay/"
	ListPath   = "/online-payments"
)

// The codes of this package.
const (
	NotFound fault.Code = "payment_not_found"
	NotPaid  fault.Code = "payment_not_paid"
)

// unknown is the state of a page that the gateway denies having, as after a change of account.
const unknown billing.CheckoutState = "unknown"

type row struct {
	bun.BaseModel `bun:"table:daemon_payments,alias:p"`

	ID                        string `bun:",pk"`
	Account, Amount           int64
	Currency                  money.Currency
	State                     billing.CheckoutState
	Checkout, URL             string
	CreatedAt, ExpiresAt      int64
	CheckAt, EntryID, Receipt int64  `bun:",nullzero"`
	Reference                 string `bun:",nullzero"`
	Ownerless                 bool
	Refunded                  int64 `bun:",scanonly"`
	Unsent                    int64 `bun:",scanonly"`
}

func (r row) money(minor int64) money.Amount { return money.FromMinor(minor, r.Currency.Decimals()) }

func (r row) minor(amount money.Amount) int64 {
	minor, _ := r.Currency.Round(amount).Minor()
	return minor
}

const (
	sumOfRefunds = "(SELECT CAST(coalesce(sum(r.amount), 0) AS BIGINT) FROM daemon_refunds r WHERE r.payment_id = p.id AND r.state "
	refunded     = sumOfRefunds + "<> 'failed')"
	stillUnsent  = sumOfRefunds + "= 'unsent')"
)

func (s *Service) selectRows(rows *[]row) *bun.SelectQuery {
	return s.app.DB.NewSelect().Model(rows).ColumnExpr("p.*, " + refunded + " AS refunded, " + stillUnsent + " AS unsent")
}

// find returns a row with no ID when none matches.
func (s *Service) find(ctx context.Context, condition string, args ...any) (row, error) {
	var rows []row
	if err := s.selectRows(&rows).Where(condition, args...).Order("created_at DESC").Limit(1).Scan(ctx); err != nil || len(rows) == 0 {
		return row{}, storage.Fault(err)
	}
	return rows[0], nil
}

// asGateway is the context for posting what the gateway says, whoever asked.
func asGateway(ctx context.Context) context.Context {
	return circulation.WithKey(audit.WithActor(ctx, audit.Actor{Name: "card payments", Role: role.Admin}), "")
}
