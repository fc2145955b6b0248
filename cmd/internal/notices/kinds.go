package notices

import (
	"cmp"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Kind is a reason for writing to a member.
type Kind string

// The kinds. Their names are stored, and are part of the API.
const (
	Checkout      Kind = "checkout"
	DueSoon       Kind = "due_soon"
	Overdue       Kind = "overdue"
	Reminder      Kind = "reminder"
	AutoRenewal   Kind = "auto_renewal"
	Recall        Kind = "recall"
	Lost          Kind = "lost"
	HoldReady     Kind = "hold_ready"
	HoldExpired   Kind = "hold_expired"
	HoldDeclined  Kind = "hold_declined"
	PasswordReset Kind = "password_reset"
)

// rule says what causes a kind of notice, and what must still be so when it is sent.
type rule struct {
	kind        Kind
	label, when string
	event       circulation.EventType
	// loanHolds is set for a notice about loans, and holdState for one about holds.
	loanHolds func(circulation.Loan, moment) bool
	holdState circulation.HoldState
}

// moment is what a loan is judged against.
type moment struct {
	today       calendar.Date
	dueSoonDays int
}

func (m moment) daysUntil(loan circulation.Loan) int {
	return calendar.DateOf(loan.Due).DaysAfter(m.today)
}

// ReminderDays is how far ahead a librarian's reminder looks.
const ReminderDays = 7

func isOpen(l circulation.Loan, _ moment) bool { return l.State == circulation.LoanOpen }

var rules = []rule{
	{kind: Checkout, label: "Loan", when: "When copies are checked out", event: circulation.CheckedOut, loanHolds: isOpen},
	{kind: DueSoon, label: "Due soon", when: "Before the due date", loanHolds: func(l circulation.Loan, m moment) bool {
		return isOpen(l, m) && !l.Overdue && m.daysUntil(l) <= m.dueSoonDays
	}},
	{kind: Overdue, label: "Overdue", when: "After the due date", loanHolds: func(l circulation.Loan, _ moment) bool { return l.Overdue }},
	{kind: Reminder, label: "Reminder", when: "When a librarian sends reminders", loanHolds: func(l circulation.Loan, m moment) bool {
		return isOpen(l, m) && m.daysUntil(l) <= ReminderDays
	}},
	{kind: AutoRenewal, label: "Renewed automatically", when: "When the policy renews a loan", event: circulation.LoanAutoRenewed, loanHolds: isOpen},
	{kind: Recall, label: "Recall", when: "When a librarian recalls a loan", event: circulation.LoanRecalled, loanHolds: isOpen},
	{kind: Lost, label: "Lost", when: "When a loan ends as lost", event: circulation.LoanWasLost, loanHolds: func(l circulation.Loan, _ moment) bool {
		return l.State == circulation.LoanLost
	}},
	{kind: HoldReady, label: "Hold ready", when: "When a copy is set aside", event: circulation.HoldBecameReady, holdState: circulation.HoldReady},
	{kind: HoldExpired, label: "Hold not collected", when: "When the pickup window ends", event: circulation.HoldRanOut, holdState: circulation.HoldExpired},
	{kind: HoldDeclined, label: "Hold declined", when: "When staff decline a hold", event: circulation.HoldWasDeclined, holdState: circulation.HoldDeclined},
	{kind: PasswordReset, label: "Password reset", when: "When a member has forgotten their password"},
}

// KindNotFound is the code for a kind that does not exist.
const KindNotFound fault.Code = "notice_kind_not_found"

func ruleOf(kind Kind) (rule, error) {
	var names []string
	for _, r := range rules {
		if names = append(names, string(r.kind)); r.kind == kind {
			return r, nil
		}
	}
	return rule{}, fault.New(KindNotFound, "There is no kind of notice called %q.", kind).Then("Use one of %s.", strings.Join(names, ", "))
}

// Label names the kind for people.
func (k Kind) Label() string {
	r, _ := ruleOf(k)
	return cmp.Or(r.label, string(k))
}

// When says what causes the kind.
func (k Kind) When() string {
	r, _ := ruleOf(k)
	return r.when
}
