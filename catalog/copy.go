package catalog

import (
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// Status says where a copy is.
type Status string

// The statuses of a copy.
const (
	Available Status = "available"
	OnLoan    Status = "on_loan"
	Held      Status = "held"
	InTransit Status = "in_transit"
	Reference Status = "reference"
	Missing   Status = "missing"
	Lost      Status = "lost"
	Withdrawn Status = "withdrawn"
)

// CopyDetails are the parts of a copy that staff edit. All are optional.
type CopyDetails struct {
	// Barcode is the accession number. It is text, and is assigned when empty.
	Barcode string `json:"barcode,omitempty"`
	// ItemType, Branch and Location are codes from the library's Lists.
	ItemType string `json:"item_type,omitempty"`
	// Branch is the home branch.
	Branch     string        `json:"branch,omitempty"`
	Location   string        `json:"location,omitempty"`
	Rack       string        `json:"rack,omitempty"`
	CallNumber string        `json:"call_number,omitempty"`
	Price      *money.Amount `json:"price,omitempty"`
	// LoanPeriod, where set, beats the policy's.
	LoanPeriod calendar.Period `json:"loan_period,omitzero"`
	// Acquired is the day the copy arrived: the day it is added, unless given.
	Acquired calendar.Date `json:"acquired,omitzero"`
	// Note is for staff.
	Note string `json:"note,omitempty"`
}

// Copy is one physical item.
type Copy struct {
	ID      int64 `json:"id"`
	TitleID int64 `json:"title_id"`
	CopyDetails
	Status      Status    `json:"status"`
	StatusSince time.Time `json:"status_since"`
	// ReferenceOnly outlasts the status, so a reference copy that is lent by
	// override or goes missing comes back as reference.
	ReferenceOnly bool `json:"reference_only,omitempty"`
	// At is the branch where the copy is or, in transit, where it is going.
	At         string    `json:"at_branch"`
	LastLentAt time.Time `json:"last_lent_at,omitzero"`
	// BarcodeAssigned reports that Carrel chose the barcode.
	BarcodeAssigned bool `json:"-"`
	// DeletedAt is set while the copy is deleted, which can be undone.
	DeletedAt time.Time `json:"deleted_at,omitzero"`
}

// Tidy puts the details into their stored form, and reports every field that is wrong.
func (d *CopyDetails) Tidy(lists Lists, currency money.Currency) error {
	faults := []*fault.Error{
		text.Line("barcode", &d.Barcode, longestCode),
		lists.Choose(ItemTypes, &d.ItemType),
		lists.Choose(Branches, &d.Branch),
		lists.Choose(Locations, &d.Location),
		text.Line("rack", &d.Rack, longestPhrase),
		text.Line("call_number", &d.CallNumber, longestPhrase),
		text.Paragraphs("note", &d.Note, longestNote),
	}
	if d.Price != nil {
		if price, err := currency.Exact(*d.Price); err != nil {
			faults = append(faults, fault.From(err).On("price"))
		} else {
			d.Price = &price
		}
	}
	if period, err := calendar.ParsePeriod(d.LoanPeriod.String()); !d.LoanPeriod.IsZero() && (err != nil || period.Hourly() && period.Count == 0) {
		faults = append(faults, fault.Invalid("loan_period", "%q is not a loan period.", d.LoanPeriod).Then("Use one such as 3 days or 2 hours."))
	}
	return fault.Join(faults...)
}
