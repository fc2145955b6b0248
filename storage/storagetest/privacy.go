package storagetest

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// lateLoan leaves a member with a past loan, a past hold and a fine of 0.50.
func (l *library) lateLoan(card string) {
	l.title("Read by "+card, card+"-copy")
	get(l.PlaceHold(l.ctx, circulation.PlaceHoldRequest{Card: card, Barcode: card + "-copy"}))
	get(l.lend(card, card+"-copy"))
	l.clock.Add(16 * day)
	get(l.takeBack(card + "-copy"))
}

func (l *library) pay(card, amount string) (circulation.Receipt, error) {
	return l.Pay(l.ctx, circulation.PayRequest{Card: card, Amount: money.MustParse(amount)})
}

func (l *library) history(card string) circulation.MemberExport {
	return get(l.ExportMember(l.ctx, circulation.MemberRequest{Card: card}))
}

func mergeAndErase(l *library) {
	l.member("ann")
	l.member("twin")
	l.lateLoan("ann")
	l.lateLoan("twin")
	get(l.MergeMembers(l.ctx, circulation.MergeMembersRequest{Card: "ann", Duplicate: "twin"}))
	merged := l.history("ann")
	l.same("merged loans, holds and entries", []int{len(merged.Loans), len(merged.Holds), len(merged.Ledger)}, []int{2, 2, 2})
	l.same("the old card is retired", errors.Is(errorOf(l.AddMember(l.ctx, circulation.AddMemberRequest{Card: "twin", Details: members.Details{LastName: "x"}})), fault.CardTaken), true)

	payment := circulation.PayRequest{Card: "ann", Amount: money.MustParse("1.00")}
	get(l.Pay(circulation.WithKey(l.ctx, "key"), payment))
	get(l.EraseMember(l.ctx, circulation.EraseMemberRequest{Card: "ann"}))
	l.same("the saved reply is gone", errors.Is(errorOf(l.Pay(circulation.WithKey(l.ctx, "key"), payment)), fault.MemberNotFound), true)
	entries := get(l.Ledger(l.ctx, circulation.LedgerRequest{OldestFirst: true})).Items
	l.same("ownerless entries", joined(entries, func(e circulation.LedgerLine) string {
		return fmt.Sprintf("%s/%d/%d%s", e.Amount, e.MemberID, e.LoanID, e.Note)
	}), "0.50/0/0 0.50/0/0 -1.00/0/0")
	l.same("ownerless loans", joined(get(l.Loans(l.ctx, circulation.LoansRequest{State: "all"})).Items, func(loan circulation.Loan) string { return fmt.Sprint(loan.MemberID) }), "0 0")
	for _, line := range get(l.Audit(l.ctx, circulation.AuditRequest{})).Items {
		l.same("the member in "+line.Action, line.MemberID != 0 || strings.Contains(line.Detail, "twin"), false)
	}
}

func dropHistory(l *library) {
	l.member("paid")
	l.member("owing")
	l.lateLoan("paid")
	l.lateLoan("owing")
	get(l.pay("paid", "0.50"))
	l.clock.Add(400 * day)
	l.same("dropped by default", get(l.CatchUp(l.ctx)).HistoryDropped, 0)
	get(l.ApplyPolicy(l.ctx, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: rules + "keep_history: 12 months"}}))
	l.same("dropped", get(l.CatchUp(l.ctx)).HistoryDropped, 3)
	l.same("a title is still tied to the member", strings.Contains(string(get(json.Marshal(l.history("paid")))), "Read by"), false)
	l.same("entries kept", len(l.history("paid").Ledger), 2)
	l.same("loans kept for an unpaid fine", len(l.history("owing").Loans), 1)
}
