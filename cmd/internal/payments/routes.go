package payments

import (
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/policy/role"
)

const group = "Card payments"

// LedgerRoutes are the SDK's own, for a program with a gateway of its own. They call no gateway.
func LedgerRoutes(l *circulation.Library) []api.Route {
	return []api.Route{
		api.Op(group, "PrepareOnlinePayment", "POST /gateway/quotes", role.Member, "Check an amount before another gateway takes it", l.PrepareOnlinePayment),
		api.Op(group, "RecordOnlinePayment", "POST /gateway/payments", role.Admin, "Post money that another gateway has taken", l.RecordOnlinePayment).Creates(),
		api.Op(group, "PrepareOnlineRefund", "POST /gateway/refunds", role.Librarian, "Post a refund that another gateway is to send", l.PrepareOnlineRefund).Creates(),
		api.Op(group, "RecordOnlineRefund", "POST /gateway/refund-outcomes", role.Admin, "Post a refund that another gateway has made, or reverse a failed one", l.RecordOnlineRefund),
	}
}

// Routes are served only where Stripe is configured.
func (s *Stripe) Routes() []api.Route {
	return []api.Route{
		api.Op(group, "BeginOnlinePayment", "POST /online-payments", role.Member, "Open a page on which to pay by card", s.Begin).Creates().OwnKeys(),
		api.Op(group, "OnlinePayments", "GET /online-payments", role.Librarian, "List card payments", s.List),
		api.Op(group, "OnlinePayment", "GET /online-payments/{payment_id}", role.Member, "A card payment as it stands now", s.Payment),
		api.Op(group, "RefundOnlinePayment", "POST /online-payments/{payment_id}/refunds", role.Librarian, "Send a credit back to the card", s.Refund).Creates(),
		api.Op(group, "ReconcileOnlinePayments", "POST /online-payments/reconcile", role.Librarian, "Ask Stripe about every unfinished payment", s.Reconcile).OwnKeys(),
		api.Op(group, "CheckOnlinePayments", "POST /online-payments/check", role.Admin, "Test the connection to Stripe", api.Bare(s.Check)).OwnKeys(),
	}
}
