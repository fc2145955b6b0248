package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestARepeatedListUpdatesByCard(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		const autumn = "Student ID,Name,Type,Email,Phone,Year\n007,\"Bond, Jay\",child,jay@example.org,555,1\n008,Ana de la Cruz,,not an address,,1\n"
		l.said(l.load(importer.Members, autumn, "Added 2 members; 1 warning.", mapped("Year=attribute")), "line 3: That is not an e-mail address")
		l.load(importer.Members, autumn, "Added 0 members; 2 rows already there; 1 warning.", mapped("Year=attribute"))
		l.load(importer.Members, "Student ID,Type,Phone,Expires,Year\n007,Adult,,31/12/2030,2\n009,,,,\n", "Added 0 members; 1 member updated; 1 row rejected.", mapped("Year=attribute"))
		l.same(l.table(importer.Members, "card", "first_name", "last_name", "class", "email", "phone", "expires", "attributes"),
			`007/Jay/Bond/adult/jay@example.org/555/2030-12-31/{"Year":"2"}`, `008/Ana/de la Cruz/adult///2028-01-04/{"Year":"1"}`)
	})
}

func TestACardThatLostItsZerosMakesNoSecondMember(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Members, "card,name\n000007,Ann Lee\n000008,Bo Lee\n", "Added 2 members.")
	l.said(l.load(importer.Members, "card,name\n7,Ann Lee\n8,Cy Lee\n", "Added 1 member; 1 row rejected."), "line 2: A member of this name has the card 000007")
}

func TestMembersWithoutCards(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		const file = "Ausweisnummer;Name;Vorname\n;Meier;Eva\n;Meier;Eva\n000001;Roth;Udo\n"
		l.load(importer.Members, file, "Added 3 members.")
		l.load(importer.Members, file, "Added 0 members; 3 rows already there.")
		l.same(l.table(importer.Members, "card", "first_name", "last_name"), "000001/Udo/Roth", "000002/Eva/Meier", "000003/Eva/Meier")
	})
}

func TestAGeneratedCardIsNotHandedToAnother(t *testing.T) {
	l := open(t, "public")
	for _, request := range []circulation.AddMemberRequest{{Details: members.Details{LastName: "Head"}, Role: role.Admin}, {Details: members.Details{LastName: "Early"}}} {
		if _, err := l.App.Library.AddMember(t.Context(), request); err != nil {
			t.Fatal(err)
		}
	}
	report := l.load(importer.Members, "card,name\n000001,Mark Morgan\n000002,Eric Warren\n", "Added 1 member; 1 row rejected; 1 warning.")
	l.said(report, "Their card is now staff-000001", "line 3: Carrel gave the card 000002 to Early")
	l.same(l.table(importer.Members, "card", "last_name", "staff_role"), "staff-000001/Head/admin", "000002/Early/", "000001/Morgan/")
}

func TestNobodyImportsARoleAboveTheirOwn(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Members, "card,name,staff role\n1,Head Keeper,admin\n", "Added 1 member.")
	const file = "card,name,email,staff role\n1,Head Keeper,thief@example.org,\n2,Friend,,admin\n3,Desk,,clerk\n"
	librarian := audit.WithActor(t.Context(), audit.Actor{Name: "librarian", Role: role.Librarian})
	if report, err := importer.Run(librarian, l.App, strings.NewReader(file), int64(len(file)), importer.Options{Kind: importer.Members}); err != nil || report.Rejected != 2 {
		t.Fatal(report, err)
	}
	l.same(l.table(importer.Members, "card", "email", "staff_role"), "1//admin", "3//clerk")
}

func TestThePolicyIsKept(t *testing.T) {
	onBoth(t, "community", func(l *library) {
		const file = "card,first name,last name,address,ssn\n1,A,Lee,Here,900-00-0001\n2,B,Lee,Here,900000001\n3,C,Lee,,900-00-0003\n1,D,Lee,Here,900-00-0004\n"
		l.load(importer.Members, file, "Would add 1 member; 3 rows rejected. Nothing was changed.", dryRun)
		report := l.load(importer.Members, file, "Added 1 member; 3 rows rejected.")
		l.said(report, "line 3: The national id is also on line 2", "line 4: The address is missing", "line 5: The card 1 is also on line 2")
		if shown := fmt.Sprintf("%+v", report); strings.Contains(shown, "900") {
			l.t.Errorf("the report shows a national id: %s", shown)
		}
		l.said(l.load(importer.Members, "card,name,address,ssn\n5,E Lee,Here,900 00 0001\n", "Added 0 members; 1 row rejected."), "has the card 1 already")
	})
}

func TestAnOpeningBalanceIsPostedOnce(t *testing.T) {
	onBoth(t, "public", func(l *library) {
		const file = "card;name;balance\n1;Ann;12,50\n2;Bo;0\n3;Cy;-2\n4;Di;lots\n5;Ed;0,005\n"
		l.said(l.load(importer.Members, file, "Added 3 members; 1 opening balance; 2 rows rejected; 1 warning."), "The credit of 2 was not posted")
		if _, err := l.App.Library.Pay(l.t.Context(), circulation.PayRequest{Card: "1", Amount: money.MustParse("2.50")}); err != nil {
			l.t.Fatal(err)
		}
		l.load(importer.Members, file, "Added 0 members; 3 rows already there; 2 rows rejected; 1 warning.")
		l.said(l.load(importer.Members, "card,balance\n1,99\n2,1\n", "Added 0 members; 1 member updated; 1 opening balance; 1 row already there; 1 warning."), "stands at 10.00")
		l.same(l.table(importer.Members, "balance"), "10.00", "1.00", "0.00")
		l.sound()
	})
}

func TestOpenLoans(t *testing.T) {
	onBoth(t, "community", func(l *library) {
		l.load(importer.Catalog, "title,barcode,isbn\nA,a,\nB,b,\nC,c,\nD,d,\nE,e,0195153448\nF,f,\n", "Added 6 titles and 6 copies.")
		l.load(importer.Members, "card,name,address,ssn\n1,Ann Lee,Here,1\n2,Bo Lee,Here,2\n", "Added 2 members.")
		const file = `cardnumber,barcode,isbn,issuedate,date_due,returned
1,a,,01/12/2026,2026-12-15 23:59:00,
1,b,,,02/03/2027,
1,c,,,2027-01-04 16:30,
1,,0-19-515344-8,,20/01/2027,
2,d,,,14/12/2026,13/12/2026
2,a,,,20/01/2027,
9,d,,,20/01/2027,
2,z,,,20/01/2027,
2,f,,,soon,
`
		l.load(importer.Loans, file, "Would add 4 loans; 4 rows rejected. Nothing was changed.", dryRun)
		report := l.load(importer.Loans, file, "Added 4 loans; 4 rows rejected.")
		l.said(report, "1 that has ended", "line 7: The copy a is also on loan on line 2", "line 8: No member has the card 9", "line 9: No copy has the barcode z", `line 10: The due date "soon"`)
		l.same(l.table(importer.Loans, "barcode", "due", "fine"), "a/2026-12-15/5.00", "b/2027-03-02/0.00", "c/2027-01-04T16:30:00Z/0.00", "e/2027-01-20/0.00")
		for _, barcode := range []string{"a", "e"} {
			if _, err := l.App.Library.CheckIn(l.t.Context(), circulation.CheckInRequest{Barcode: barcode}); err != nil {
				l.t.Fatal(err)
			}
		}
		l.load(importer.Loans, file, "Added 0 loans; 4 rows already there; 4 rows rejected.")
		l.said(l.load(importer.Loans, "card,barcode,due\n2,b,2027-02-01\n1,a,2027-02-01\n", "Added 1 loan; 1 row rejected."), "on loan to someone else")
		l.sound()
	})
}

func TestAListOfHoldsLendsNothing(t *testing.T) {
	l := open(t, "public")
	l.load(importer.Catalog, "title,barcode\nA,a\n", "Added 1 title and 1 copy.")
	l.load(importer.Members, "card,name\n1,Ann Lee\n", "Added 1 member.")
	_, err := l.try("cardnumber,barcode,reservedate\n1,a,2026-12-20\n", importer.Options{Kind: importer.Loans})
	if err == nil || !strings.Contains(err.Error(), `The column "reservedate" makes this a list of holds, and holds are not imported`) {
		t.Errorf("got %v", err)
	}
	l.same(l.table(importer.Loans, "barcode"))
	l.load(importer.Loans, "cardnumber,barcode,reservedate,due\n1,a,2026-12-20,2027-01-20\n", "Added 1 loan.")
}
