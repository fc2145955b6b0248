package storagetest

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// awkward is text that a careless store would run, cut or change.
const awkward = `O'Brien "; DROP TABLE x; -- \ ?0 $1 %_ ` + "Ünï 漢字 📚"

func recordsComeBack(l *library) {
	at, date := l.Now(), calendar.NewDate(2027, time.March, 1)
	title := catalog.Title{AddedAt: at, DeletedAt: at, TitleDetails: catalog.TitleDetails{
		Name: awkward, OtherNames: []string{"b"}, Authors: []string{awkward, "c"}, Subjects: []string{"d"}, ISBNs: []string{"9780195153446"},
		OtherNumbers: []string{"e"}, Publisher: "f", Year: 1815, Pages: 474, Edition: "g", Series: "h", Language: "i", CallNumber: "j", CoverURL: "k", Notes: "l\nm",
	}}
	held := catalog.Copy{
		Status: catalog.Missing, StatusSince: at, ReferenceOnly: true, At: "east", LastLentAt: at, BarcodeAssigned: true, DeletedAt: at,
		CopyDetails: catalog.CopyDetails{
			Barcode: "000123", ItemType: "dvd", Branch: "main", Location: "a", Rack: "b", CallNumber: "c", Price: new(money.MustParse("0.00")),
			LoanPeriod: get(calendar.ParsePeriod("2 hours")), Acquired: date, Note: awkward,
		},
	}
	person := members.Member{
		Card: "007", Role: role.Clerk, Suspended: true, SuspensionReason: "a", BarredThrough: date, HasPhoto: true, NationalIDHash: "b", CardAssigned: true, RemovedAt: at,
		Details: members.Details{
			FirstName: "c", MiddleName: "d", LastName: awkward, Class: "adult", Department: "e", Branch: "f", Email: "G@h.i", Phone: "j", Address: "k\nl",
			Joined: date, Expires: date.AddDays(1), MaxLoans: new(0), Attributes: map[string]string{awkward: awkward},
		},
	}
	photo := members.Photo{MediaType: "image/png", Data: []byte{0, '\'', 0xff, '\\'}}
	terms := get(get(l.Policy(l.ctx)).Resolve(policy.Case{Class: "adult"}, nil))
	l.with(func(tx circulation.Tx) {
		get(0, tx.Catalog().InsertTitles(l.ctx, []*catalog.Title{&title}))
		held.TitleID = title.ID
		get(0, tx.Catalog().InsertCopies(l.ctx, []*catalog.Copy{&held}))
		get(0, tx.Members().InsertMembers(l.ctx, []*members.Member{&person}))
		get(0, tx.Members().PutPhoto(l.ctx, person.ID, photo))
		loan := circulation.LoanRecord{
			TitleID: title.ID, CopyID: held.ID, MemberID: person.ID, State: circulation.LoanReturned, Class: "a", ItemType: "b", Branch: "c",
			Price: new(money.MustParse("1.234")), LentAt: at, Renewals: 1, Recalled: true, EndedAt: at.Add(day), ReturnedAt: at.Add(2 * day), PricedUnder: 1,
			Stretches: []policy.Stretch{
				{From: at, Cause: policy.Lent, Due: policy.DueOn(date, time.UTC, awkward), Terms: terms},
				{From: at.Add(time.Hour), Cause: policy.Recalled, Due: policy.Due{At: at.Add(day), ByHand: true}, Terms: terms},
			},
		}
		hold := circulation.HoldRecord{
			TitleID: title.ID, MemberID: person.ID, State: circulation.HoldDeclined, WantedCopyID: held.ID, CopyID: held.ID, PickupBranch: "a",
			PlacedAt: at, ReadyAt: at.Add(day), PickupBy: at.Add(2 * day), EndedAt: at.Add(3 * day), SuspendedUntil: date, Reason: awkward,
		}
		get(0, cmp.Or(tx.InsertLoans(l.ctx, []*circulation.LoanRecord{&loan}), tx.InsertHold(l.ctx, &hold)))
		l.same("loan", get(tx.Loans(l.ctx, circulation.LoanFilter{})), []circulation.LoanRecord{loan})
		l.same("hold", get(tx.Holds(l.ctx, circulation.HoldFilter{})), []circulation.HoldRecord{hold})
	})
	l.with(func(tx circulation.Tx) {
		l.same("title", get(tx.Catalog().Titles(l.ctx, []int64{title.ID, 999})), []catalog.Title{title})
		l.same("copy", get(tx.Catalog().CopiesByBarcode(l.ctx, []string{"000123", "123"})), []catalog.Copy{held})
		l.same("member", get(tx.Members().Members(l.ctx, nil, []string{"007", "7", awkward})), []members.Member{person})
		l.same("photo", get(tx.Members().Photo(l.ctx, person.ID)), photo)
		l.same("a deleted title's ISBN", get(tx.Catalog().TitlesWithISBN(l.ctx, "9780195153446")), []int64{})
	})
}

func failureLeavesNothing(l *library) {
	failure := errors.New("failure")
	err := l.update(func(tx circulation.Tx) error {
		get(tx.Billing().TakeReceiptNumber(l.ctx))
		return cmp.Or(tx.Members().InsertMembers(l.ctx, []*members.Member{{Card: "ann"}}), failure)
	})
	l.same("the work's own error", errors.Is(err, failure), true)
	l.member("ann")
	l.lateLoan("ann")
	l.same("receipt number", get(l.pay("ann", "0.50")).Receipt, int64(1))
}

func viewIsOneState(l *library) {
	get(0, l.store.View(l.ctx, func(ctx context.Context, tx circulation.Tx) error {
		get(tx.PolicyStamp(ctx))
		l.member("ann")
		l.same("cards added since the view began", get(tx.Members().UsedCards(ctx, []string{"ann"})), []string{})
		return nil
	}))
}

func uniquenessIsEnforced(l *library) {
	ann, bob := l.member("ann"), l.member("bob")
	l.member("cy")
	emma := l.title("Emma", "c1", "c2")
	get(l.lend("cy", "c1"))
	get(l.PlaceHold(l.ctx, circulation.PlaceHoldRequest{Card: "ann", TitleID: emma.ID}))
	get(l.takeBack("c2"))
	for what, work := range map[string]func(circulation.Tx) error{
		"a second loan of a copy": func(tx circulation.Tx) error {
			return tx.InsertLoans(l.ctx, []*circulation.LoanRecord{&get(tx.Loans(l.ctx, circulation.LoanFilter{}))[0]})
		},
		"a second hold with a copy": func(tx circulation.Tx) error {
			return tx.InsertHold(l.ctx, &circulation.HoldRecord{TitleID: emma.ID, MemberID: bob.ID, State: circulation.HoldReady, CopyID: emma.Copies[1].ID})
		},
		"a second hold of a member": func(tx circulation.Tx) error {
			return tx.InsertHold(l.ctx, &circulation.HoldRecord{TitleID: emma.ID, MemberID: ann.ID, State: circulation.HoldWaiting})
		},
		"a second copy with a barcode": func(tx circulation.Tx) error {
			return tx.Catalog().InsertCopies(l.ctx, []*catalog.Copy{new(emma.Copies[0].Copy)})
		},
		"a second member with a card": func(tx circulation.Tx) error {
			return tx.Members().InsertMembers(l.ctx, []*members.Member{new(ann)})
		},
	} {
		l.same(what+" is a conflict", errors.Is(l.update(work), fault.Conflict), true)
	}
}

func idsAreNeverReused(l *library) {
	erased := l.member("ann")
	get(l.EraseMember(l.ctx, circulation.EraseMemberRequest{Card: "ann"}))
	l.same("the next id is higher", l.member("bob").ID > erased.ID, true)
}

func eventsArriveInOrder(l *library) {
	var seen []circulation.Event
	deliver := func() error {
		return errorOf(l.Deliver(l.ctx, "test", func(_ context.Context, e circulation.Event) error {
			seen = append(seen, e)
			return nil
		}))
	}
	l.member("before")
	get(0, deliver())
	// One desk delivers while the others commit, in any order.
	outcomes := race(func(desk int) (err error) {
		for i := 0; desk == 0 && i < 20 && err == nil; i++ {
			err = deliver()
		}
		return cmp.Or(err, errorOf(l.AddTitle(l.ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Emma"}})))
	})
	get(0, deliver())
	l.same("outcomes", outcomes, map[fault.Code]int{done: desks})
	titles := map[int64]bool{}
	for i, event := range seen {
		titles[event.TitleID] = true
		l.same("type", event.Type, circulation.TitleAdded)
		l.same("positions rise", i == 0 || event.Position > seen[i-1].Position, true)
	}
	l.same("events and their titles", []int{len(seen), len(titles)}, []int{desks, desks})
}
