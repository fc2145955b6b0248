// Package members holds people, their cards, standing and roles. Programs
// change them through circulation.Library. Passwords and sessions are not here:
// they belong to whatever logs people in.
package members

import (
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Details are the parts of a member's record that staff edit. One name is
// enough, unless the policy requires more.
type Details struct {
	FirstName  string `json:"first_name,omitempty"`
	MiddleName string `json:"middle_name,omitempty"`
	LastName   string `json:"last_name,omitempty"`
	// Class is one of the policy's classes: the first, unless given.
	Class      string `json:"class,omitempty"`
	Department string `json:"department,omitempty"`
	// Branch is where the member usually collects holds.
	Branch  string        `json:"branch,omitempty"`
	Email   string        `json:"email,omitempty"`
	Phone   string        `json:"phone,omitempty"`
	Address string        `json:"address,omitempty"`
	Joined  calendar.Date `json:"joined,omitzero"`
	// Expires is the last day on which the membership is valid.
	Expires calendar.Date `json:"expires,omitzero"`
	// MaxLoans, where set, beats the policy's limit.
	MaxLoans *int `json:"max_loans,omitempty"`
	// Attributes are free; policy rules can match them.
	Attributes map[string]string `json:"attributes,omitempty"`
}

// Member is a person with a card. Staff are members with a higher role.
type Member struct {
	ID int64 `json:"id"`
	// Card is text: leading zeros count.
	Card string `json:"card"`
	Details
	Role role.Role `json:"role"`
	// Suspended is set and lifted by staff.
	Suspended        bool   `json:"suspended,omitempty"`
	SuspensionReason string `json:"suspension_reason,omitempty"`
	// BarredThrough is the last day of a suspension earned by a late return, which ends by itself.
	BarredThrough calendar.Date `json:"barred_through,omitzero"`
	HasPhoto      bool          `json:"has_photo,omitempty"`
	// NationalIDHash is a keyed hash. The id itself is never stored.
	NationalIDHash string `json:"-"`
	// CardAssigned reports that Carrel chose the card number.
	CardAssigned bool `json:"-"`
	// RemovedAt is set while the member is removed, which can be undone.
	RemovedAt time.Time `json:"removed_at,omitzero"`
}

// Name returns the whole name.
func (d Details) Name() string {
	return strings.Join(strings.Fields(d.FirstName+" "+d.MiddleName+" "+d.LastName), " ")
}

const (
	longestName    = 200
	longestText    = 1000
	mostAttributes = 100
)

// Tidy puts the details into their stored form, and reports every field that is wrong.
func (d *Details) Tidy(p *policy.Policy) error {
	faults := []*fault.Error{
		text.Line("first_name", &d.FirstName, longestName),
		text.Line("middle_name", &d.MiddleName, longestName),
		text.Line("last_name", &d.LastName, longestName),
		d.tidyClass(p.Classes()),
		text.Line("department", &d.Department, longestName),
		d.tidyEmail(),
		text.Line("phone", &d.Phone, longestName),
		text.Paragraphs("address", &d.Address, longestText),
		d.tidyAttributes(),
	}
	if d.Name() == "" {
		faults = append(faults, fault.Invalid("last_name", "The member has no name.").Then("Give a first or a last name."))
	}
	if d.MaxLoans != nil && (*d.MaxLoans < 0 || *d.MaxLoans > 1_000_000) {
		faults = append(faults, fault.Invalid("max_loans", "%d is not a loan limit.", *d.MaxLoans).
			Then("Use 0 or more, or leave it empty for the usual limit."))
	}
	return fault.Join(faults...)
}

func (d *Details) tidyClass(classes []string) *fault.Error {
	typed := strings.TrimSpace(d.Class)
	i := slices.IndexFunc(classes, func(class string) bool { return typed == "" || strings.EqualFold(class, typed) })
	if i < 0 {
		return fault.Invalid("class", "The policy has no class called %q.", typed).Then("Use one of %s.", strings.Join(classes, ", "))
	}
	d.Class = classes[i]
	return nil
}

func (d *Details) tidyEmail() *fault.Error {
	const longestEmail = 254
	if bad := text.Line("email", &d.Email, longestEmail); bad != nil || d.Email == "" {
		return bad
	}
	if parsed, err := mail.ParseAddress(d.Email); err != nil || parsed.Address != d.Email {
		return fault.Invalid("email", "That is not an e-mail address.").Then("Write one address, such as name@example.org.")
	}
	return nil
}

// tidyAttributes replaces the map, leaving the caller's own alone, and drops empty values.
func (d *Details) tidyAttributes() *fault.Error {
	if len(d.Attributes) > mostAttributes {
		return fault.Invalid("attributes", "There are %d attributes.", len(d.Attributes)).Then("Give %d or fewer.", mostAttributes)
	}
	tidy := map[string]string{}
	for name, value := range d.Attributes {
		if err := fault.Join(text.Line("attributes", &name, longestName), text.Line("attributes", &value, longestText)); err != nil {
			return fault.From(err)
		}
		if name == "" && value != "" {
			return fault.Invalid("attributes", "An attribute has no name.").Then("Give it one.")
		}
		if value != "" && tidy[name] != "" {
			return fault.Invalid("attributes", "The attribute %q is given twice.", name).Then("Give it once.")
		}
		if value != "" {
			tidy[name] = value
		}
	}
	if d.Attributes = tidy; len(tidy) == 0 {
		d.Attributes = nil
	}
	return nil
}

// CheckRequired reports the fields that the policy requires and m lacks. For an
// edit, before is the stored record, and only what it had is required; for a new member it is nil.
func (m Member) CheckRequired(rules policy.MemberRules, before *Member) error {
	var faults []*fault.Error
	for _, field := range rules.Required {
		if m.value(field) == "" && (before == nil || before.value(field) != "") {
			faults = append(faults, fault.Invalid(field, "The %s is missing.", strings.ReplaceAll(field, "_", " ")).
				Then("The library's policy requires it of every member."))
		}
	}
	return fault.Join(faults...)
}

func (m Member) value(field string) string {
	switch field {
	case "first_name":
		return m.FirstName
	case "last_name":
		return m.LastName
	case "email":
		return m.Email
	case "phone":
		return m.Phone
	case "address":
		return m.Address
	case "department":
		return m.Department
	}
	return m.NationalIDHash
}
