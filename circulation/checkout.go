package circulation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// CheckOutRequest names a member and what they borrow: by barcode, by ISBN, by title, or any mix.
// Several copies are lent together or not at all.
type CheckOutRequest struct {
	Card    string `json:"card"`
	Barcode string `json:"barcode,omitempty"`
	// ISBN and TitleID get the copy held for the member, or else any on the shelf.
	ISBN     string   `json:"isbn,omitempty"`
	TitleID  int64    `json:"title_id,omitempty"`
	Barcodes []string `json:"barcodes,omitempty"`
	TitleIDs []int64  `json:"title_ids,omitempty"`
	// Branch is the lending branch: where the copy is, unless given.
	Branch string `json:"branch,omitempty"`
	// DueOn or DueAt lets a librarian choose the due date, or the instant.
	DueOn calendar.Date `json:"due_on,omitzero"`
	DueAt time.Time     `json:"due_at,omitzero"`
	// Override lets a librarian pass every refusal that is overridable. It needs a Reason.
	Override bool   `json:"override,omitempty"`
	Reason   string `json:"reason,omitempty"`
}

// CheckOutResult is the first loan, with all of them and the checks that they passed.
type CheckOutResult struct {
	Loan
	Loans  []Loan  `json:"loans"`
	Checks []Check `json:"checks"`
	// Released holds the copies that were set aside for the member and have moved on, because another was lent.
	Released []Routing `json:"released,omitempty"`
}

// Preview says what a checkout or a renewal would do now.
type Preview struct {
	Allowed bool    `json:"allowed"`
	Checks  []Check `json:"checks"`
	// Loans are as they would be, where it is allowed.
	Loans []Loan `json:"loans"`
}

// CheckOut lends one or more copies, and fills the member's holds on their titles.
// A refusal has the code of the first check that failed, and the others in Also.
// For a clerk, or a member where the policy allows self-checkout.
func (l *Library) CheckOut(ctx context.Context, request CheckOutRequest) (CheckOutResult, error) {
	return write(ctx, l, role.Member, request, (*unit).checkOut)
}

// PreviewCheckOut runs the checks of CheckOut, and changes nothing. For a member.
func (l *Library) PreviewCheckOut(ctx context.Context, request CheckOutRequest) (Preview, error) {
	return read(ctx, l, role.Member, request, func(u *unit, request CheckOutRequest) (Preview, error) {
		b, err := u.decideCheckOut(&request)
		if err != nil {
			return Preview{}, err
		}
		preview := Preview{Allowed: b.refusal() == nil, Checks: b.checks, Loans: []Loan{}}
		for i := 0; i < len(b.picks) && preview.Allowed && err == nil; i++ {
			var loan Loan
			loan, err = u.describeLoan(b.picks[i].loan, b.account.Member, b.picks[i].shelf.title, *b.picks[i].copy)
			preview.Loans = append(preview.Loans, loan)
		}
		return preview, err
	})
}

// basket is a checkout that has been decided but not made.
type basket struct {
	checklist
	account *account
	picks   []*pick
}

func (u *unit) checkOut(request CheckOutRequest) (CheckOutResult, error) {
	b, err := u.decideCheckOut(&request)
	if err != nil {
		return CheckOutResult{}, err
	}
	if refusal := b.refusal(); refusal != nil {
		return CheckOutResult{}, refusal
	}
	// Every copy leaves the shelf first, so that filling one hold cannot pass on a copy in the same basket.
	var reserved []*catalog.Copy
	for _, p := range b.picks {
		if h := p.shelf.holdOf(b.account.ID); h != nil && h.State == HoldReady && !slices.Contains(reserved, p.shelf.copy(h.CopyID)) {
			reserved = append(reserved, p.shelf.copy(h.CopyID))
		}
		u.setStatus(p.copy, catalog.OnLoan, p.loan.Branch)
	}
	result := CheckOutResult{Checks: b.checks}
	for _, p := range b.picks {
		detail := b.detail("due "+dueText(p.loan.Due(), u.policy.Zone()), request.Reason)
		loan, err := u.lend(p.shelf, p.copy, &p.loan, CheckedOut, detail)
		if err != nil {
			return result, err
		}
		result.Loans = append(result.Loans, loan)
	}
	for _, c := range reserved {
		if c.Status != catalog.OnLoan && u.staff() {
			result.Released = append(result.Released, u.describeRouting(u.shelf(c.TitleID), c))
		}
	}
	result.Loan = result.Loans[0]
	return result, nil
}

func (u *unit) decideCheckOut(request *CheckOutRequest) (*basket, error) {
	if err := u.allowOverride(request.Override, &request.Reason); err != nil {
		return nil, err
	}
	branch, err := u.branch(request.Branch)
	if err != nil {
		return nil, err
	}
	b := &basket{checklist: checklist{override: request.Override}}
	if b.picks, err = u.openPicks(*request); err != nil {
		return nil, err
	}
	var noMember *fault.Error
	if b.account, err = u.account(request.Card); errors.Is(err, fault.MemberNotFound) {
		noMember, b.account = fault.From(err), &account{Member: members.Member{Details: members.Details{Class: u.policy.Classes()[0]}}}
	} else if err != nil {
		return nil, err
	}
	chosen, err := u.chosenDue(request.DueOn, request.DueAt)
	if err != nil {
		return nil, err
	}
	var copyFaults []*fault.Error
	for _, p := range b.picks {
		if err := u.completePick(b, p, branch); err != nil {
			return nil, err
		}
		if p.copy != nil {
			p.loan = u.newLoan(b.account.Member, p.copy, cmp.Or(branch, p.copy.At), p.terms, u.now(), chosen)
		}
		copyFaults, b.stopAtFirst = append(copyFaults, p.faults...), b.stopAtFirst || p.terms.StopAtFirstFailure
	}
	b.add(StepCopy, copyFaults...)
	if noMember != nil {
		b.add(StepMembership, noMember)
		b.skip(StepMoney, StepOverdue, StepLimit)
		return b, nil
	}
	return b, u.checkBorrower(b)
}

func (u *unit) checkBorrower(b *basket) error {
	now, err := u.position(b.account, u.now())
	var owing, overdue, limits []*fault.Error
	for _, p := range b.picks {
		owing = append(owing, now.owesTooMuch(p.terms))
		overdue = append(overdue, now.hasOverdue(p.terms))
		// Scanning a copy twice asks for no further loan.
		if len(p.faults) == 0 || p.faults[0].Code != fault.AlreadyBorrowed {
			limits = append(limits, now.atLimit(p.terms, p.loan.ItemType))
			now.itemTypes = append(now.itemTypes, p.loan.ItemType)
		}
	}
	b.add(StepMembership, b.account.Blocks(u.today())...)
	b.add(StepMoney, owing...)
	b.add(StepOverdue, overdue...)
	b.add(StepLimit, limits...)
	return err
}

// newLoan is due when the terms say, unless a date was chosen.
func (u *unit) newLoan(m members.Member, c *catalog.Copy, branch string, terms policy.Terms, at time.Time, chosen policy.Due) LoanRecord {
	if !chosen.ByHand {
		chosen = terms.FirstDue(u.dueFacts(m, branch, at))
	}
	r := LoanRecord{
		TitleID: c.TitleID, CopyID: c.ID, MemberID: m.ID, State: LoanOpen,
		Class: m.Class, ItemType: c.ItemType, Branch: branch, Price: c.Price, LentAt: at,
	}
	u.startStretch(&r, policy.Stretch{From: at, Cause: policy.Lent, Due: chosen, Terms: terms})
	return r
}

// lend stores a loan that has been decided. Any copy fills the member's hold on its title.
func (u *unit) lend(s *shelf, c *catalog.Copy, r *LoanRecord, action EventType, detail string) (Loan, error) {
	if err := u.tx.InsertLoans(u.ctx, []*LoanRecord{r}); err != nil {
		return Loan{}, err
	}
	u.setStatus(c, catalog.OnLoan, r.Branch)
	c.LastLentAt = r.LentAt
	u.record(action, r.about(detail))
	if other := s.holdOn(c); other != nil && other.MemberID != r.MemberID {
		requeue(other)
	}
	if own := s.holdOf(r.MemberID); own != nil {
		if err := u.endHold(s, own, HoldFilled, HoldWasFilled, ""); err != nil {
			return Loan{}, err
		}
		own.CopyID = c.ID
	}
	if err := u.reserveShelved(s); err != nil {
		return Loan{}, err
	}
	return u.describeLoan(*r, u.people[r.MemberID], s.title, *c)
}
