package demo

import (
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

func (s *story) liveUntil(until time.Time, open calendar.Calendar) {
	today := calendar.DateOf(until)
	for day := today.AddDays(-daysOfHistory); day.Before(today) && s.err == nil; day = day.AddDays(1) {
		if s.now = day.At(9*60, until.Location()); open.Closed(day) {
			s.returns[day.AddDays(1)] = append(s.returns[day.AddDays(1)], s.returns[day]...)
			continue
		}
		s.takeReturns(day)
		for range 1 + s.chance.IntN(3) + int(day.Weekday()/time.Saturday)*2 {
			s.visit(s.readers[s.chance.IntN(len(s.readers))], day)
		}
		s.followReader(day, today, open)
	}
	s.now = until
	s.setTheScene(today)
}

func (s *story) later() { s.now = s.now.Add(time.Duration(3+s.chance.IntN(15)) * time.Minute) }

// anyTitle leans towards a few favourites, so that they have queues.
func (s *story) anyTitle() circulation.Listing {
	if s.chance.IntN(4) == 0 {
		return s.titles[s.chance.IntN(8)*31%len(s.titles)]
	}
	return s.titles[s.chance.IntN(len(s.titles))]
}

func (s *story) visit(reader members.Member, day calendar.Date) {
	s.later()
	for range 1 + s.chance.IntN(3) {
		title := s.anyTitle()
		if !s.lend(reader, title.ID, day) && s.chance.IntN(2) == 0 {
			try(s, s.library.PlaceHold, circulation.PlaceHoldRequest{Card: reader.Card, TitleID: title.ID})
		}
	}
}

// lend also decides when the copy will come back: most in time, and some well after.
func (s *story) lend(reader members.Member, titleID int64, day calendar.Date) bool {
	lent, allowed := try(s, s.library.CheckOut, circulation.CheckOutRequest{Card: reader.Card, TitleID: titleID})
	if allowed {
		back := day.AddDays(5 + s.chance.IntN(10))
		if s.chance.IntN(5) == 0 {
			back = day.AddDays(15 + s.chance.IntN(24))
		}
		s.returns[back] = append(s.returns[back], lent.Loan)
	}
	return allowed
}

func (s *story) takeReturns(day calendar.Date) {
	for _, loan := range s.returns[day] {
		s.later()
		back := do(s, s.library.CheckIn, circulation.CheckInRequest{Barcode: loan.Barcode})
		if back.Owes.Sign() > 0 && s.chance.IntN(4) > 0 {
			try(s, s.library.Pay, circulation.PayRequest{Card: loan.Card, Amount: back.Owes})
		}
		if hold := back.Hold; hold != nil && hold.MemberID != s.reader().ID {
			s.lend(members.Member{Card: hold.Card}, hold.TitleID, day)
		}
	}
}

// reader is the member whose login is printed.
func (s *story) reader() members.Member { return s.Logins[len(s.Logins)-1].Member }

// followReader gives that member a history, a loan that is overdue, one due soon and one just made.
func (s *story) followReader(day, today calendar.Date, open calendar.Calendar) {
	for _, when := range []int{100, 75, 50, 21, 11, 3} {
		if open.OpenOnOrBefore(today.AddDays(-when)) != day {
			continue
		}
		if title := s.freeTitle(); when >= 50 {
			s.lend(s.reader(), title.ID, day)
		} else {
			try(s, s.library.CheckOut, circulation.CheckOutRequest{Card: s.reader().Card, TitleID: title.ID})
		}
	}
}

// freeTitle returns a title whose only copy is on the shelf, and that nobody is waiting for.
func (s *story) freeTitle() (title circulation.Listing) {
	for s.err == nil && (len(title.Copies) != 1 || title.Available != 1 || title.HoldsWaiting > 0) {
		title = do(s, s.library.Title, circulation.TitleRequest{TitleID: s.titles[s.chance.IntN(len(s.titles))].ID})
	}
	return title
}

func (s *story) freeCopy() string {
	if title := s.freeTitle(); s.err == nil {
		return title.Copies[0].Barcode
	}
	return ""
}

// setTheScene makes sure that there is one of everything to look at.
func (s *story) setTheScene(today calendar.Date) {
	hold := func(m members.Member, barcode string) {
		title := do(s, s.library.Copy, circulation.CopyRequest{Barcode: barcode})
		do(s, s.library.PlaceHold, circulation.PlaceHoldRequest{Card: m.Card, TitleID: title.TitleID})
	}
	ready := s.freeCopy()
	hold(s.reader(), ready)
	do(s, s.library.CheckIn, circulation.CheckInRequest{Barcode: ready})
	s.Wanted = s.freeCopy()
	do(s, s.library.RecordLoan, circulation.RecordLoanRequest{Card: s.readers[0].Card, Barcode: s.Wanted})
	hold(s.readers[1], s.Wanted)
	hold(s.reader(), s.Wanted)
	for _, m := range s.readers[2:5] {
		hold(m, s.freeCopy())
	}
	for _, status := range []catalog.Status{catalog.Missing, catalog.Missing, catalog.Missing, catalog.Reference, catalog.Withdrawn} {
		do(s, s.library.Mark, circulation.MarkRequest{Barcodes: []string{s.freeCopy()}, Status: status})
	}
	lapsed := s.readers[5]
	lapsed.Expires = today.AddDays(-3)
	do(s, s.library.UpdateMember, circulation.UpdateMemberRequest{Card: lapsed.Card, Details: lapsed.Details})
	do(s, s.library.Suspend, circulation.SuspendRequest{Card: s.readers[6].Card, Reason: "Letters come back unopened."})
	do(s, s.library.Charge, circulation.ChargeRequest{Card: s.readers[7].Card, Amount: money.MustParse("14.00"), Kind: billing.Damage, Note: "Left out in the rain"})
	s.OnShelf = s.freeCopy()
}
