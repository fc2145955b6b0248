package storagetest

import (
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

const (
	desks            = 32
	done  fault.Code = "done"
)

// race lets every desk act at once, and counts the outcomes by code.
func race(act func(desk int) error) map[fault.Code]int {
	var group sync.WaitGroup
	start, codes := make(chan struct{}), make([]fault.Code, desks)
	for desk := range desks {
		group.Go(func() {
			<-start
			switch refusal := fault.From(act(desk)); {
			case refusal == nil:
				codes[desk] = done
			case refusal.Code == fault.Internal:
				codes[desk] = fault.Code(refusal.Error())
			default:
				codes[desk] = refusal.Code
			}
		})
	}
	close(start)
	group.Wait()
	outcomes := map[fault.Code]int{}
	for _, code := range codes {
		outcomes[code]++
	}
	return outcomes
}

func raceForOneCopy(l *library) {
	l.title("Emma", "c")
	for desk := range desks {
		l.member(strconv.Itoa(desk))
	}
	l.same("outcomes", race(func(desk int) error { return errorOf(l.lend(strconv.Itoa(desk), "c")) }), map[fault.Code]int{done: 1, fault.CopyOnLoan: desks - 1})
	l.same("open loans", get(l.Dashboard(l.ctx)).OpenLoans, 1)
}

func raceToTheLimit(l *library) {
	l.member("ann")
	for desk := range desks {
		l.title("A title", strconv.Itoa(desk))
	}
	l.same("outcomes", race(func(desk int) error { return errorOf(l.lend("ann", strconv.Itoa(desk))) }), map[fault.Code]int{done: 5, fault.LoanLimit: desks - 5})
}

func raceUnderOneKey(l *library) {
	l.member("ann")
	ids := make([]int64, desks)
	l.same("outcomes", race(func(desk int) error {
		charged, err := l.Charge(circulation.WithKey(l.ctx, "key"), circulation.ChargeRequest{Card: "ann", Amount: money.MustParse("1")})
		ids[desk] = charged.ID
		return err
	}), map[fault.Code]int{done: desks})
	l.same("different answers", len(slices.Compact(ids)), 1)
	l.same("owed", l.owes("ann"), "1.00")
}

func raceToReturn(l *library) {
	emma := l.title("Emma", "c")
	l.member("ann")
	get(l.lend("ann", "c"))
	for _, card := range []string{"bob", "cy"} {
		l.member(card)
		get(l.PlaceHold(l.ctx, circulation.PlaceHoldRequest{Card: card, TitleID: emma.ID}))
	}
	l.clock.Add(16 * day)
	l.same("outcomes", race(func(int) error { return errorOf(l.takeBack("c")) }), map[fault.Code]int{done: desks})
	l.same("holds", joined(get(l.Holds(l.ctx, circulation.HoldsRequest{})).Items, func(h circulation.Hold) string { return string(h.State) }), "ready waiting")
	l.same("owed", l.owes("ann"), "0.50")
}

func raceToPay(l *library) {
	for member := range 4 {
		l.member(strconv.Itoa(member))
		get(l.Charge(l.ctx, circulation.ChargeRequest{Card: strconv.Itoa(member), Amount: money.MustParse("3")}))
	}
	l.same("outcomes", race(func(desk int) error { return errorOf(l.pay(strconv.Itoa(desk%4), "1")) }), map[fault.Code]int{done: 12, fault.Overpayment: desks - 12})
}

func raceToRegister(l *library) {
	l.same("outcomes", race(func(desk int) error {
		return errorOf(l.AddMember(l.ctx, circulation.AddMemberRequest{Details: members.Details{LastName: "x"}, NationalID: members.NationalID(strconv.Itoa(desk / 2))}))
	}), map[fault.Code]int{done: desks / 2, fault.NationalIDTaken: desks / 2})
}

func raceOfScheduledWork(l *library) {
	l.member("ann")
	l.title("Emma", "c1", "c2")
	get(l.CheckOut(l.ctx, circulation.CheckOutRequest{Card: "ann", Barcodes: []string{"c1", "c2"}}))
	l.clock.Add(200 * day)
	var lost atomic.Int64
	l.same("outcomes", race(func(int) error {
		result, err := l.CatchUp(l.ctx)
		lost.Add(int64(result.Lost))
		return err
	}), map[fault.Code]int{done: desks})
	l.same("losses", lost.Load(), int64(2))
	l.same("owed", l.owes("ann"), "30.50")
}
