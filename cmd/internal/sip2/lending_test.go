package sip2

import (
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
)

const day = 24 * time.Hour

func TestCheckOutAndRenew(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m, dates := s.logIn("kiosk"), now+noDate
		m.want("11NN"+dates+"AOLIB|AAP1|ABB1|AC|", "121NNY"+now, "AOLIB|", "AJDer König|", "AH20270118    235959|", "CK001|")
		m.want("11NN"+dates+"AAP1|ABB3|", "121NYY", "AJEither/Or|")
		m.want("11NN"+dates+"AAP2|ABB1|", "120NUN", "AH|", "AFThis copy of “Der König” is on loan to someone else.")
		m.want("11NN"+dates+"AAP9|ABB2|", "120NUN", "AFThis card is not known.")
		m.want("11NN"+dates+"AAP1|ABB9|", "120NUN", "AF")
		m.want("11NN"+dates+"AAP1|AB|", "120NUN", "AF")
		m.want("11NN"+dates+"AAP1|ABB1|", "120NUN", "AF“Der König” is on this card already")
		m.want("11YN"+dates+"AAP1|ABB1|", "121YNY", "AH20270118")

		s.Clock.Add(day)
		m.want("11YN"+dates+"AAP1|ABB1|", "121YNY", "AH20270201")
		m.want("29NN"+dates+"AAP2|ABB1|", "300NUN", "AFThis is not on loan to this card.")
		m.want("29YN"+dates+"AAP2|ABB1|", "301YNN", "AH20270215")
		m.want("29YN"+dates+"AAP2|ABB1|", "300NUN", "AFThis loan cannot be renewed here.")
		m.want("29NN"+dates+"AAP1|AJ0-306-40615-2|", "300NUN", "AFThis loan has had its 2 renewals.")
		m.want("65"+now+"AAP1|", "66100010001", "BMB3|", "BNB1|", "AFDer König: This loan has had")
		s.wantAccount("P1", "B3 due 2027-02-01 renewed 1; B1 due 2027-02-15 renewed 2; owes 0.00")

		changes := must(s.App.Library.Audit(t.Context(), circulation.AuditRequest{Action: "loan"}))
		if actor := changes.Items[0].Actor; actor != "terminal kiosk" {
			t.Errorf("the audit log names %q", actor)
		}
	})
}

func TestCheckInAlerts(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		s.addTerminal("sorter", terminals.Settings{Branch: "East Side"})
		main, east, checkIn := s.logIn("kiosk"), s.logIn("sorter"), "09N"+now+now+"APMAIN|"
		s.lend("P1", "B1")
		s.Clock.Add(17 * day)
		main.want(checkIn+"ABB1|", "101YNN", "AQmain|", "AAP1|", "CS833 KON|", "AFThe fine for this loan is 0.75 USD.", "!CV", "!CT")
		main.want(checkIn+"ABB9|", "100NUY", "AQ|", "CV99|")

		east.want(checkIn+"ABB1|", "101YNY", "CV04|", "CTmain|", "!AA")
		east.want("17"+now+"ABB1|", "1810")
		main.want(checkIn+"ABB1|", "101YNN")

		east.want("15+"+now+"AAP2|ABB1|", "161Y", "BR1|", "BSeast|")
		main.want(checkIn+"ABB1|", "101YNY", "CV02|", "CTeast|", "CYP2|", "DAOkafor|", "AFThis copy is wanted at East Side.")
		east.want(checkIn+"ABB1|", "101YNY", "CV01|", "CTeast|", "CYP2|")
		east.want("17"+now+"ABB1|", "1808", "CM20270128", "APeast|")

		must(s.App.Library.Mark(t.Context(), circulation.MarkRequest{Barcodes: []string{"B3"}, Status: catalog.Missing}))
		main.want("17"+now+"ABB3|", "1813")
		main.want(checkIn+"ABB3|", "101YYY", "CV99|")
	})
}

func TestReturnDates(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	s.lend("P1", "B1")
	s.lend("P2", "B2")
	s.lend("P3", "B3")
	s.Clock.Add(18 * day)
	m.want("09N20270122    10000020270119    100000ABB1|", "101")
	s.wantAccount("P1", "owes 0.25")
	m.want("09N20200101    10000020200101    100000ABB2|", "101")
	s.wantAccount("P2", "owes 1.00")
	m.want("09N20270122    10000020100101    100000ABB3|", "101")
	s.wantAccount("P3", "owes 0.00")
}

func TestOfflineTransactions(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		s.addTerminal("strict", terminals.Settings{RequirePIN: true})
		s.lend("P2", "B1")
		s.charge("P1", "50.00")
		s.Clock.Add(3 * day)
		m, lend := s.logIn("strict"), "11NY20270105    12000020270126    120000AAP1|ABB1|"
		for range 2 {
			m.want(lend, "121", "AH20270126    235959|")
			m.want("11NY20270105    12000020270105    120000AAP1|ABB2|", "121", "AH20270119")
			m.want("29NY20270106    12000020270203    120000AAP1|ABB2|", "301", "AH20270203")
		}
		s.wantAccount("P1", "B1 due 2027-01-26 renewed 0; B2 due 2027-02-03 renewed 1; owes 50.00")
		s.wantAccount("P2", "owes 0.00")

		m.want("09Y20270104    15000020270104    150000ABB1|", "101", "AFThis copy has been lent again")
		s.Clock.Add(25 * day)
		m.want("09Y20270201    10000020270127    090000ABB1|", "101", "AAP1|")
		s.wantAccount("P1", "B2 due 2027-02-03 renewed 1; owes 50.25")
	})
}

func TestCancelling(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	m.want("11NN"+now+noDate+"AAP2|ABB2|", "121")
	m.want("09N"+now+now+"ABB2|BIY|", "101")
	s.wantAccount("P2", "owes 0.00")

	s.lend("P1", "B1")
	m.want("29NN"+now+noDate+"AAP1|ABB1|", "301")
	s.charge("P1", "50.00")
	s.Clock.Add(day)
	m.want("09N"+now+now+"ABB1|", "101")
	m.want("11NN"+now+noDate+"AAP1|ABB2|BIY|", "120")
	m.want("11NN"+now+noDate+"AAP1|ABB1|BIY|", "121")
	s.wantAccount("P1", "B1 due 2027-02-01 renewed 1; owes 50.00")
}

func TestHolds(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m := s.logIn("kiosk")
		s.lend("P1", "B3")
		m.want("15+"+now+"AAP2|ABB3|BSnowhere|", "161N", "BR1|", "AJEither/Or|", "!BS")
		m.want("15+"+now+"AAP2|ABB3|", "160N", "AFThis card has a hold")
		m.want("15+"+now+"AAP3|AJeither|", "160N", "AFNo single title")
		m.want("15+"+now+"AAP3|", "160N")
		m.want("17"+now+"ABB3|", "1804", "CF1|", "AH20270118    235959|")
		m.want("15*"+now+"AAP2|ABB3|BSeast|", "161", "BSeast|")
		m.want("15-"+now+"AAP3|ABB3|", "160", "AFThis card has no hold")
		m.want("15-"+now+"AAP2|ABB3|", "161")

		m.want("15+"+now+"AAP2|AJ0306406152|", "161Y", "AJDer König|")
		m.want("15-"+now+"AAP2|AJder konig|", "161")
		m.want("15+"+now+"AAP2|ABB2|BY3|", "161Y")
		if holds := s.profile("P2").Holds; len(holds) != 1 || !holds[0].OnCopy {
			t.Errorf("the holds are %+v", holds)
		}
	})
}
