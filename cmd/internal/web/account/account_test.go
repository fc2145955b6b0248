package account_test

import (
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestAMemberBorrowsRenewsAndSeesWhy(t *testing.T) {
	d := webtest.Start(t, "public")
	webtest.Shelve(t, d, "Emma", "E1")
	webtest.Shelve(t, d, "Dune", "D1")
	v, next := webtest.As(t, d, role.Member), webtest.As(t, d, role.Member)
	v.Post("/account/borrow", "barcode", "E1").Want(200, "“Emma” is yours until 18 Jan 2027")
	v.Post("/account/borrow", "barcode", "D1").Want(200)
	next.Post("/titles/2/hold").Want(200, "No. 1 in line")

	d.Clock.Add(16 * calendar.Day)
	v = webtest.LogIn(t, d, v.Member)
	v.Get("/account").Want(200, "Overdue: “Emma”, “Dune”. Please return or renew.", "You owe $1.00", "Cannot be renewed")
	v.Get("/loans/1").Want(200, "Why a fine of $0.50?", "2 days")
	for range 2 {
		v.Post("/account/renew", "barcode", "E1", "barcode", "D1", "key", "k").Want(200, "“Emma” is renewed until 3 Feb 2027", "D1 was not renewed", "Overdue: “Dune”. Please return it.")
	}
	v.Get("/account/fines").Want(200, "You owe $1.00", "Overdue, still growing Dune")
}

func TestSelfCheckoutFollowsThePolicyEvenForStaff(t *testing.T) {
	d := webtest.Start(t, "university")
	webtest.Shelve(t, d, "Emma", "E1")
	for _, who := range []role.Role{role.Member, role.Clerk} {
		webtest.As(t, d, who).Post("/account/borrow", "barcode", "E1").Want(409, "bring what you want to the desk")
	}
}
