package notices

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/money"
)

// Preview shows a template, which need not be stored, filled with a sample member and two sample titles.
func (s *Service) Preview(ctx context.Context, t Template) (Words, error) {
	if err := t.tidy(); err != nil {
		return Words{}, err
	}
	h, err := s.letterhead(ctx)
	if err != nil {
		return Words{}, err
	}
	whole := h.addressedTo(members.Member{Card: "000123", Details: members.Details{FirstName: "Sample", LastName: "Member"}})
	if t.Kind == PasswordReset {
		whole["link"] = s.app.BaseURL + ResetPath + "?token=SAMPLE"
		return t.words(whole, nil), nil
	}
	return t.words(whole, h.samples(t.Kind)), nil
}

func (h letterhead) samples(kind Kind) (entries []entry) {
	r, _ := ruleOf(kind)
	branch := cmp.Or(h.lists.Codes(catalog.Branches)...)
	days := map[Kind]int{DueSoon: h.dueSoonDays, Overdue: -3, Reminder: -3, Lost: -60, HoldExpired: -1}[kind]
	deadline := h.today.AddDays(cmp.Or(days, 7)).End(time.UTC)
	for _, item := range []circulation.Item{
		{Title: "Persuasion", Authors: []string{"Austen, Jane"}, Barcode: "000481", CallNumber: "823.7 AUS"},
		{Title: "The Time Machine", Authors: []string{"Wells, H. G."}, Barcode: "000907", CallNumber: "823.8 WEL"},
	} {
		loan, hold := circulation.Loan{Item: item, Branch: branch, Due: deadline}, circulation.Hold{Item: item, PickupBranch: branch, PickupBy: deadline}
		if days < 0 {
			loan.Fine = h.currency.Round(money.MustParse("3"))
		}
		if kind == HoldDeclined {
			hold.PickupBy, hold.Reason = time.Time{}, "The only copy is damaged."
		}
		if r.loanHolds != nil {
			entries = append(entries, h.loan(loan))
		} else {
			entries = append(entries, h.hold(hold))
		}
	}
	return entries
}
