package sip2

import (
	"fmt"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
)

func TestPIN(t *testing.T) {
	s := one(t, Options{})
	s.addTerminal("strict", terminals.Settings{RequirePIN: true})
	s.lend("P1", "B2")
	s.charge("P1", "1.00")
	m, strict, ask := s.logIn("kiosk"), s.logIn("strict"), "63001"+now+"  Y       "
	m.want(ask+"AAP1|", "64              001", "AEChávez|", "BLY|", "AUB2|", "!CQ")
	m.want(ask+"AAP1|AD|", "64 ", "BLY|", "CQN|")
	m.want(ask+"AAP9|AD"+rightPIN+"|", "64YYYY          ", "AAP9|", "AE|", "BLN|", "CQN|")
	strict.want(ask+"AAP1|AD"+rightPIN+"|", "64 ", "AEChávez|", "CQY|")
	for machine, pin := range map[*machine]string{m: "ADwrong|", strict: ""} {
		machine.want(ask+"AAP1|"+pin, "64YYYY", "AE|", "BLY|", "CQN|", "!AU", "!BE", "!BV")
		for request, refusal := range map[string]string{
			"23000" + now: "24YYYY", "25" + now: "26YYYY", "11NN" + now + noDate + "ABB1|": "120", "29NN" + now + noDate + "ABB2|": "300",
			"65" + now: "660", "15+" + now + "ABB3|": "160", "37" + now + "0100USDBV1.00|": "38N",
		} {
			if reply := machine.want(request+"AAP1|"+pin, refusal); !strings.Contains(reply, "PIN") {
				t.Errorf("%q does not name the PIN", reply)
			}
		}
	}
	s.wantAccount("P1", "B2 due 2027-01-18 renewed 0; owes 1.00")
}

func TestPatronInformation(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m := s.logIn("kiosk")
		s.lend("P1", "B1")
		s.Clock.Add(7 * day)
		s.lend("P1", "B2")
		m.want("15+"+now+"AAP1|ABB3|", "161")
		charge := s.charge("P1", "9.90")
		s.Clock.Add(9 * day)
		ask := func(summary, rest string, fields ...string) {
			t.Helper()
			m.want(fmt.Sprintf("63000%s%-10sAAP1|%s", now, summary, rest), "64YY        Y   00020270120    100000"+"000000010002000200000001", fields...)
		}
		ask("", "", "BV10.40|", "BHUSD|", "CC10.00|", "CB0020|", "BZ0010|", "BEP1@example.org|", "PCadult|", "AF10.40 USD is owed", "!AU")
		ask(" Y", "", "ATB1|", "!ATB2", "!AU")
		ask("  Y", "", "AUB1|AUB2|")
		ask("  Y", "BP2|BQ9|", "AUB2|", "!AUB1")
		ask("  Y", "BP0|BQ1|", "AUB1|", "!AUB2")
		ask("  Y", "BP7|BQ-1|", "!AU")
		ask("   Y", "", fmt.Sprint("AV", charge.ID, " 9.90 other|"), "AVL1 0.50 overdue Der König|")
		ask("     Y", "", "CDEither/Or|")
		ask("         Y", "", "!AU")
	})
}

func TestBlockAndEnable(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	m.want("01Y"+now+"ALleft behind|AAP1|", "24YYYYY ", "BLY|")
	if reason := s.profile("P1").SuspensionReason; reason != "Blocked at a self-service machine, kiosk, which kept the card: left behind" {
		t.Errorf("the reason is %q", reason)
	}
	m.want("11NN"+now+noDate+"AAP1|ABB1|", "120", "AFThe membership is suspended.")
	m.want("25"+now+"AAP1|", "26              000", "AEChávez|")
	m.want("01N"+now+"ALleft|AA|", "24YYYY ", "BLN|")

	must(s.App.Library.Suspend(t.Context(), circulation.SuspendRequest{Card: "P2", Reason: "By staff"}))
	m.want("01N"+now+"AL|AAP2|", "24YYYY ")
	m.want("25"+now+"AAP2|", "26YYYY ")
	must(s.App.Library.RemoveMember(t.Context(), circulation.RemoveMemberRequest{Card: "P3"}))
	m.want("23000"+now+"AAP3|", "24YYYY", "BLN|", "AE|")
}

func TestFeePaid(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m := s.logIn("kiosk")
		s.lend("P1", "B1")
		s.charge("P1", "4.00")
		second := s.charge("P1", "2.00")
		s.Clock.Add(16 * day)
		for _, wrong := range []string{"EURBV1.00|", "USDBV6.51|", "USDBV-1|", "USDBV0|", "USDBV0.001|", "USDBV1,000|", "USD", "USDBV1|CG999|"} {
			m.want("37"+now+"0100"+wrong+"AAP1|", "38N", "AF")
		}
		m.want(fmt.Sprintf("37%s0100USDBV2|CG%d|AAP1|", now, second.ID), "38Y", "BK1|", "AGReceipt 1: 2.00 USD paid, 4.50 still owed.")
		m.want("37"+now+"0400USDBV0,50|CGL1 0.50 overdue|AAP1|", "38Y")
		m.want("37"+now+"0102USDBV1.00|BKT7|AAP1|", "38Y", "BKT7|")
		m.want("3720270120    1001000102USDBV1.00|BKT7|AAP1|", "38Y", "BKT7|")
		m.want("63000"+now+"   Y      AAP1|", "64", "BV3.00|", "AV1 3.00 other|", "!AV2", "!AVL")

		last := must(s.App.Library.Receipt(t.Context(), circulation.ReceiptRequest{Number: 3}))
		if last.Method != billing.Card || last.Reference != "T7" {
			t.Errorf("the payment is %+v", last.Entry)
		}
	})
}
