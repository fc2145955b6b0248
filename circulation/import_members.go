package circulation

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// ImportMembersRequest is a batch of up to [MaxImport] members.
type ImportMembersRequest struct {
	Members []PortableMember `json:"members"`
	DryRun  bool             `json:"dry_run,omitempty"`
}

func (r ImportMembersRequest) nationalID() members.NationalID {
	var all strings.Builder
	for i, m := range r.Members {
		if !m.NationalID.IsZero() {
			all.WriteString("row" + strconv.Itoa(i) + "id" + string(m.NationalID))
		}
	}
	return members.NationalID(all.String())
}

// PortableMember is a member on the way into or out of a library.
type PortableMember struct {
	// Card is generated unless given.
	Card string `json:"card,omitempty"`
	// Key tells a member without a card from the others of the source. It defaults to the name, e-mail, phone and address.
	Key string `json:"key,omitempty"`
	members.Details
	// NeverExpires says that the membership has no end. Without it or a date, a new member gets the class's membership period.
	NeverExpires bool `json:"never_expires,omitempty"`
	// Role counts only for a new member.
	Role role.Role `json:"role,omitempty"`
	// NationalID is never exported. NationalIDHash, which names the key that it was made with, is instead.
	NationalID     members.NationalID `json:"national_id,omitempty"`
	NationalIDHash string             `json:"national_id_hash,omitempty"`
	// Suspended suspends a member. An import lifts no suspension.
	Suspended        bool   `json:"suspended,omitempty"`
	SuspensionReason string `json:"suspension_reason,omitempty"`
	// Balance is what the ledger says is owed. An import charges it only to a member whose ledger is empty.
	Balance money.Amount `json:"balance,omitzero"`
}

// ImportMembers adds members, and updates those whose cards it knows with the details that are not empty.
// So a repeat adds nothing, and an institution's list can be imported each term. For a librarian.
//
// A card that Carrel generated is never handed to another person: the row is rejected, unless
// the holder is staff, whose card then gets "staff-" before it.
func (l *Library) ImportMembers(ctx context.Context, request ImportMembersRequest) (ImportResult, error) {
	return importRows(ctx, l, request, len(request.Members), request.DryRun, func(u *unit, request ImportMembersRequest, result *ImportResult) error {
		err := u.lockRoll()
		for i := 0; i < len(request.Members) && err == nil; i++ {
			err = result.Rows[i].reject(u.importMember(request.Members[i], &result.Rows[i]))
		}
		u.recordImport(MembersImported, *result)
		return err
	})
}

// importMember makes every check that can refuse the row before it writes.
func (u *unit) importMember(row PortableMember, outcome *ImportedRow) error {
	if err := u.tidyImportedMember(&row, outcome); err != nil {
		return err
	}
	m, err := u.importedBefore(row)
	if err != nil {
		return err
	}
	stranger := m.ID != 0 && row.Card != "" && !samePerson(m.Details, row.Details)
	switch {
	case m.ID == 0:
		m, err = u.addImportedMember(row, members.Member{}, outcome)
	case stranger && m.CardAssigned && m.Role != role.Member:
		m, err = u.addImportedMember(row, m, outcome)
	case stranger && m.CardAssigned:
		err = fault.New(fault.CardTaken, "Carrel gave the card %s to %s.", m.Card, m.Name()).Then("Give one of the two another number.").On("card")
	default:
		if stranger {
			outcome.warn(fault.Invalid("card", "The card %s was in the name of %s.", m.Card, m.Name()).Then("Check that this is the same person."))
		}
		err = u.updateImportedMember(m, row, outcome)
	}
	if err != nil || row.Balance.IsZero() {
		return err
	}
	return u.openBalance(m, row.Balance, outcome)
}

func (u *unit) tidyImportedMember(row *PortableMember, outcome *ImportedRow) (err error) {
	if err := fault.Join(members.TidyCard(&row.Card), text.Line("suspension_reason", &row.SuspensionReason, longestReason)); err != nil {
		return err
	}
	if _, err := u.policy.Currency().Exact(row.Balance.Abs()); err != nil {
		return fault.From(err).On("balance")
	}
	row.Key = importKey(cmp.Or(row.Key, text.Fold(strings.Join([]string{row.Name(), row.Email, row.Phone, row.Address}, " "))))
	if row.NationalIDHash != "" {
		row.NationalIDHash, err = u.importedHash(row.NationalIDHash, outcome)
	}
	return err
}

func (u *unit) importedBefore(row PortableMember) (members.Member, error) {
	if row.Card != "" {
		return u.cardHolder(row)
	}
	id, err := u.tx.Members().ImportedMember(u.ctx, row.Key)
	if err != nil || id == 0 {
		return members.Member{}, err
	}
	found, err := u.lockMembers([]int64{id}, nil)
	return only(found), err
}

// cardHolder refuses a card that is the same person's without its leading zeros, as a spreadsheet saves it.
func (u *unit) cardHolder(row PortableMember) (members.Member, error) {
	const longestPadded = 14
	cards := []string{row.Card}
	for card := "0" + row.Card; len(card) <= longestPadded && strings.Trim(row.Card, "0123456789") == ""; card = "0" + card {
		cards = append(cards, card)
	}
	found, err := u.lockMembers(nil, cards)
	if i := slices.IndexFunc(found, func(m members.Member) bool { return m.Card == row.Card }); i >= 0 {
		return found[i], err
	}
	for _, m := range found {
		if text.Fold(m.Name()) == text.Fold(row.Name()) {
			return m, fault.New(fault.CardTaken, "A member of this name has the card %s, so %s seems to have lost its zeros.", m.Card, row.Card).
				Then("Format the column as text, and put them back.").On("card")
		}
	}
	return members.Member{}, err
}

// samePerson allows for a corrected or a married name.
func samePerson(stored, given members.Details) bool {
	words := strings.Fields(text.Fold(stored.Name()))
	return given.Name() == "" || given.Email != "" && strings.EqualFold(stored.Email, given.Email) ||
		slices.ContainsFunc(strings.Fields(text.Fold(given.FirstName+" "+given.LastName)), func(word string) bool { return slices.Contains(words, word) })
}

// addImportedMember takes the row's card from holder, if there is one.
func (u *unit) addImportedMember(row PortableMember, holder members.Member, outcome *ImportedRow) (m members.Member, err error) {
	m = members.Member{Card: row.Card, Details: row.Details, NationalIDHash: row.NationalIDHash, Suspended: row.Suspended}
	if m.Suspended {
		m.SuspensionReason = row.SuspensionReason
	}
	if m.Role, err = u.grantable(cmp.Or(row.Role, role.Member)); err != nil {
		return m, err
	}
	if err := u.checkMember(&m, row.NationalID, nil); err != nil {
		return m, err
	}
	if err := u.startMembership(&m); err != nil {
		return m, err
	}
	if row.NeverExpires {
		m.Expires = calendar.Date{}
	}
	if holder.ID != 0 {
		if err := u.yieldCard(holder, outcome); err != nil {
			return m, err
		}
	}
	if err := u.giveCard(&m, row.Card); err != nil {
		return m, err
	}
	if err := u.tx.Members().InsertMembers(u.ctx, []*members.Member{&m}); err != nil {
		return m, err
	}
	if u.people[m.ID], outcome.Outcome = m, RowAdded; row.Card != "" {
		return m, nil
	}
	return m, u.tx.Members().PutImportKey(u.ctx, row.Key, m.ID)
}

// yieldCard frees the number that staff were given when the library was set up, before its members came.
func (u *unit) yieldCard(staff members.Member, outcome *ImportedRow) error {
	old := staff.Card
	if err := u.giveCard(&staff, "staff-"+old); err != nil {
		return err
	}
	outcome.warn(fault.New(fault.CardTaken, "Carrel had given the card %s to %s, of the staff.", old, staff.Name()).Then("Their card is now %s.", staff.Card).On("card"))
	u.record(CardReplaced, audit.Entry{MemberID: staff.ID, Detail: old + " became " + staff.Card})
	return u.updateMember(staff)
}

func (u *unit) updateImportedMember(before members.Member, row PortableMember, outcome *ImportedRow) error {
	if !before.RemovedAt.IsZero() {
		return removed(before)
	}
	m := before
	m.Details, m.NationalIDHash = overlay(before.Details, row.Details), cmp.Or(row.NationalIDHash, m.NationalIDHash)
	if row.NeverExpires {
		m.Expires = calendar.Date{}
	}
	if row.Suspended && !m.Suspended {
		m.Suspended, m.SuspensionReason = true, row.SuspensionReason
	}
	if err := u.checkMember(&m, row.NationalID, &before); err != nil {
		return err
	}
	if outcome.Outcome = RowUnchanged; reflect.DeepEqual(m, before) {
		return nil
	}
	if err := u.mayManage(before); err != nil {
		return err
	}
	outcome.Outcome = RowUpdated
	return u.updateMember(m)
}

// overlay returns the stored details with those given that are not empty. Attributes are taken one by one.
func overlay(stored, given members.Details) members.Details {
	attributes := map[string]string{}
	maps.Copy(attributes, stored.Attributes)
	maps.Copy(attributes, given.Attributes)
	into, from := reflect.ValueOf(&stored).Elem(), reflect.ValueOf(given)
	for i := range from.NumField() {
		if !from.Field(i).IsZero() {
			into.Field(i).Set(from.Field(i))
		}
	}
	stored.Attributes = attributes
	return stored
}
