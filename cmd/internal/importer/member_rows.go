package importer

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// memberRows reads a table with a member in each row.
type memberRows struct {
	batch[circulation.PortableMember]
	cards, nationalIDs, emails, alike seen
}

func importMemberRows(s *sheet) error {
	m := &memberRows{cards: newSeen(), nationalIDs: newSeen(), emails: newSeen(), alike: newSeen()}
	m.batch = batch[circulation.PortableMember]{run: s.run, count: m.tally, send: func(rows []circulation.PortableMember) (circulation.ImportResult, error) {
		return s.library.ImportMembers(s.ctx, circulation.ImportMembersRequest{Members: rows, DryRun: s.DryRun})
	}}
	s.report.Sample = [][]string{{"Card", "First name", "Last name", "Class", "E-mail", "Expires"}}
	withCard, without := false, false
	err := s.survey([]string{"joined", "expires"}, []string{"balance"}, func(c *cells) {
		withCard, without = withCard || c.has("card"), without || !c.has("card")
		c.noticeCodes("class", "branch")
	})
	if err != nil {
		return err
	}
	if withCard && without {
		return m.finish(s.eachNumberedFirst(func(c *cells) bool { return c.has("card") }, m.read))
	}
	return m.finish(s.eachOfData(1-surveyShare, m.read))
}

func (m *memberRows) tally(_ circulation.PortableMember, result circulation.ImportedRow) {
	switch result.Outcome {
	case circulation.RowAdded:
		m.report.Members++
	case circulation.RowUpdated:
		m.report.Updated++
	}
	if result.Charged {
		m.report.Balances++
	}
}

func (m *memberRows) read(c *cells) error {
	row := circulation.PortableMember{
		Card: c.identifier("card", c.text("card")), Details: memberDetails(c), NeverExpires: neverExpires(c), Role: role.Role(c.text("role")),
		NationalIDHash: c.text("national_id_hash"), Suspended: c.flag("suspended"), SuspensionReason: c.text("suspension_reason"), Balance: balance(c),
	}
	if id, err := loose.Code(c.text("national_id")); err != nil {
		c.warn("The national id was left out: a spreadsheet has rounded it.")
	} else {
		row.NationalID = members.NationalID(id)
	}
	if row.Card == "" {
		row.Key = text.Fold(strings.Join([]string{row.Name(), row.Email, row.Phone, row.Address}, " "))
		row.Key += " " + strconv.Itoa(m.alike.next(row.Key))
	}
	m.refuseRepeats(c, row)
	if m.sampling() && c.refusal == "" {
		m.report.Sample = append(m.report.Sample, []string{cmp.Or(row.Card, "to be assigned"), row.FirstName, row.LastName, row.Class, row.Email, row.Expires.String()})
	}
	return m.add(c.origin, row, 1)
}

// refuseRepeats names the earlier line, which the library could not. It also lets a dry run see across its batches.
func (m *memberRows) refuseRepeats(c *cells, row circulation.PortableMember) {
	check := func(earlier seen, value, what string) {
		if value == "" || c.refusal != "" {
			return
		}
		if line := earlier.first(value, c.line); line > 0 {
			c.refuse("The %s is also on line %d. Give each member their own, or remove one of the rows.", what, line)
		}
	}
	check(m.cards, row.Card, "card "+row.Card)
	check(m.nationalIDs, bare(string(row.NationalID)), "national id")
	if m.policy.Members().UniqueEmail {
		check(m.emails, strings.ToLower(row.Email), "e-mail address")
	}
}

// balance refuses the row rather than forget a debt.
func balance(c *cells) (owed money.Amount) {
	if written := c.text("balance"); written != "" {
		var err error
		if owed, err = c.amounts.Read(written); err != nil {
			c.refuse("The balance %v. Write one such as 12.50, or leave it empty.", err)
		}
	}
	return owed
}

func memberDetails(c *cells) members.Details {
	d := members.Details{
		FirstName: c.text("first_name"), MiddleName: c.text("middle_name"), LastName: c.text("last_name"), Department: c.text("department"),
		Email: strings.TrimPrefix(c.text("email"), "mailto:"), Phone: c.text("phone"), Address: address(c), Joined: c.date("joined"),
		MaxLoans: parsed(c, "loan_limit", wholeNumber), Attributes: attributes(c),
	}
	if !neverExpires(c) {
		d.Expires = c.date("expires")
	}
	if whole := c.text("name"); whole != "" {
		var middle string
		d.FirstName, middle, d.LastName = loose.PersonName(whole)
		d.MiddleName = cmp.Or(d.MiddleName, middle)
	}
	// A row that only updates may lack a name, so what is left wrong is for the library to judge.
	_ = mend(c.origin, &d, func() error { return withoutFaultsOfAbsence(d.Tidy(c.policy), d) })
	d.Class, d.Branch = c.choice("class", "keep their class or, if new, get "+c.policy.Classes()[0]), c.choice("branch", "are given no branch")
	return d
}

func neverExpires(c *cells) bool { return word(strings.Join(c.raw("expires"), "")) == "never" }

func withoutFaultsOfAbsence(err error, d members.Details) error {
	if err == nil || d.Name() != "" {
		return err
	}
	return fault.Join(slices.DeleteFunc(fault.From(err).All(), func(f *fault.Error) bool { return f.Field == "last_name" })...)
}

// address puts the street on its own lines, and the town on the next.
func address(c *cells) string {
	lines := c.all("address")
	if number := c.text("street_number"); len(lines) > 0 {
		lines[0] = strings.TrimSpace(number + " " + lines[0])
	}
	region := strings.TrimSpace(c.text("state") + " " + c.text("postcode"))
	lines = append(lines, strings.Trim(c.text("city")+", "+region, ", "), c.text("country"))
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

// attributes reads a JSON object or Koha's CODE:value,CODE:value, and the columns that are mapped to an attribute.
func attributes(c *cells) map[string]string {
	found := map[string]string{}
	if written := c.text("attributes"); written != "" && (json.Unmarshal([]byte(written), &found) != nil || found == nil) {
		found = map[string]string{}
		for _, pair := range loose.CommaList(written) {
			name, value, paired := strings.Cut(strings.Trim(pair, `"`), ":")
			if !paired {
				c.leaveOut("attribute", fmt.Errorf("%q is not NAME:value", pair))
			}
			found[name] = value
		}
	}
	for _, place := range c.columns[attributeField] {
		found[c.names[place]] = c.row.Cell(place)
	}
	return found
}
