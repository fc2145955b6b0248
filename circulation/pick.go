package circulation

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
)

// pick is one line of a checkout: what was asked for, the copy found for it, and what stands in the way.
type pick struct {
	barcode string
	titleID int64
	shelf   *shelf
	copy    *catalog.Copy
	// terms are the member's alone while there is no copy.
	terms  policy.Terms
	faults []*fault.Error
	loan   LoanRecord
}

// openPicks locks every title that a checkout names. Barcodes come first, so that no title is given a copy that one of them names.
func (u *unit) openPicks(request CheckOutRequest) (picks []*pick, err error) {
	var barcodes []string
	for _, barcode := range append([]string{request.Barcode}, request.Barcodes...) {
		if barcode = scanned(barcode); barcode != "" && !slices.Contains(barcodes, barcode) && len(picks) <= MaxLimit {
			barcodes, picks = append(barcodes, barcode), append(picks, &pick{barcode: barcode})
		}
	}
	titleIDs := append([]int64{request.TitleID}, request.TitleIDs...)
	if strings.TrimSpace(request.ISBN) != "" {
		id, err := u.titleWithISBN(request.ISBN)
		if errors.Is(err, fault.CopyNotFound) || errors.Is(err, fault.TitleAmbiguous) {
			picks = append(picks, &pick{faults: []*fault.Error{fault.From(err)}})
		} else if err != nil {
			return nil, err
		}
		titleIDs = append(titleIDs, id)
	}
	titleIDs = pluck(titleIDs, func(id int64) int64 { return id })
	for _, id := range titleIDs {
		picks = append(picks, &pick{titleID: id})
	}
	switch {
	case len(picks) == 0:
		return nil, fault.Invalid("barcode", "Nothing was chosen to check out.").Then("Give a barcode, an ISBN or a title.")
	case len(picks) > MaxLimit:
		return nil, fault.Invalid("barcodes", "Too many copies were chosen.").Then("Check out up to %d at a time.", MaxLimit)
	}
	return picks, u.openShelves(titleIDs, barcodes)
}

func (u *unit) titleWithISBN(typed string) (int64, error) {
	isbn, err := catalog.ParseISBN(typed)
	if err != nil {
		return 0, fault.From(err).On("isbn")
	}
	ids, err := u.tx.Catalog().TitlesWithISBN(u.ctx, isbn)
	switch {
	case err != nil || len(ids) == 1:
		return only(ids), err
	case len(ids) == 0:
		return 0, fault.New(fault.CopyNotFound, "The library has nothing with the ISBN %s.", typed).Then("Scan the copy's barcode, or search for its title.").On("isbn")
	}
	titles, err := u.tx.Catalog().Titles(u.ctx, ids)
	if err != nil {
		return 0, err
	}
	names := make([]string, len(titles))
	for i, t := range titles {
		names[i] = fmt.Sprintf("“%s” (title %d)", t.Name, t.ID)
	}
	return 0, fault.New(fault.TitleAmbiguous, "The ISBN %s belongs to %s.", typed, strings.Join(names, " and to ")).
		Then("Scan the copy's barcode, or choose one of those titles.").On("isbn")
}

// completePick finds the copy and its terms, and runs the copy's checks.
func (u *unit) completePick(b *basket, p *pick, branch string) (err error) {
	var missing *fault.Error
	if p.barcode != "" {
		p.shelf, p.copy, missing = u.shelved(p.barcode)
	} else if p.titleID != 0 {
		if missing, err = u.assignCopy(b, p, branch); err != nil {
			return err
		}
	}
	if missing != nil {
		p.faults = append(p.faults, missing)
	}
	if p.copy == nil {
		p.terms, err = u.terms(b.account.Member, nil, branch)
		return err
	}
	if p.terms, err = u.terms(b.account.Member, p.copy, cmp.Or(branch, p.copy.At)); err != nil {
		return err
	}
	p.faults = u.copyFaults(b.account, p)
	return nil
}

func (u *unit) assignCopy(b *basket, p *pick, branch string) (refusal *fault.Error, err error) {
	if p.shelf = u.shelf(p.titleID); p.shelf == nil || !p.shelf.title.DeletedAt.IsZero() {
		return titleNotFound(p.titleID), nil
	}
	if loan := b.account.borrowed(p.titleID); loan != nil {
		return u.alreadyBorrowed(p.shelf, loan), nil
	}
	free, err := u.freeCopies(p.shelf, b.account.Member, branch)
	if h := p.shelf.holdOf(b.account.ID); h != nil && h.State == HoldReady {
		free = slices.Insert(free, 0, p.shelf.copy(h.CopyID))
	}
	p.copy = find(free, func(c *catalog.Copy) bool {
		return !slices.ContainsFunc(b.picks, func(other *pick) bool { return other.copy == c })
	})
	if p.copy != nil {
		return nil, err
	}
	terms, termsErr := u.terms(b.account.Member, nil, "")
	return fault.New(fault.NoCopyAvailable, "No copy of “%s” is free to lend.", p.shelf.title.Name).Then("%s", holdOrWait(terms)), cmp.Or(err, termsErr)
}

func holdOrWait(t policy.Terms) string {
	if t.HoldWhen == policy.Always || t.HoldWhen == policy.WhenUnavailable {
		return "Place a hold to get the next one."
	}
	return "Try again when one is back."
}

func (u *unit) alreadyBorrowed(s *shelf, r *LoanRecord) *fault.Error {
	return fault.New(fault.AlreadyBorrowed, "“%s” is on this card already, due %s.", s.title.Name, dueText(r.Due(), u.policy.Zone())).
		Then("Renew it to keep it longer.")
}

func (u *unit) copyFaults(a *account, p *pick) (faults []*fault.Error) {
	c, name := p.copy, "“"+p.shelf.title.Name+"”"
	own := find(a.inState(LoanOpen), func(r *LoanRecord) bool { return r.CopyID == c.ID })
	hold := p.shelf.holdOn(c)
	switch {
	case own != nil:
		return []*fault.Error{u.alreadyBorrowed(p.shelf, own)}
	case c.Status == catalog.OnLoan:
		faults = append(faults, fault.New(fault.CopyOnLoan, "This copy of %s is on loan to someone else.", name).
			Then("If it is in your hand, have it checked in first. %s", holdOrWait(p.terms)))
	case hold != nil && hold.MemberID != a.ID:
		faults = append(faults, overridable(fault.New(fault.CopyHeldForOther, "This copy of %s is set aside for someone else.", name).
			Then("Leave it at the desk. %s", holdOrWait(p.terms))))
	case c.Status == catalog.Missing || c.Status == catalog.Lost:
		faults = append(faults, fault.New(fault.CopyNotLendable, "This copy of %s is recorded as %s.", name, c.Status).Then("Have it checked in first, to record that it was found."))
	case c.Status == catalog.Withdrawn:
		faults = append(faults, fault.New(fault.CopyNotLendable, "This copy of %s has been withdrawn.", name).Then("A librarian can mark it as available again."))
	}
	if c.ReferenceOnly || !p.terms.Lendable {
		faults = append(faults, overridable(fault.New(fault.CopyNotLendable, "This copy of %s is for reference only.", name).Then("Read it in the library, or ask a librarian.")))
	}
	if !u.staff() && !p.terms.SelfCheckout {
		faults = append(faults, fault.New(fault.SelfCheckoutOff, "%s cannot be checked out by members themselves.", name).Then("Take it to the desk."))
	}
	return faults
}
