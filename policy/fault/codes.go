package fault

// Code names a kind of fault. Codes are never renamed; new ones may be added.
// A Code is an error only so that it can be the target of errors.Is.
type Code string

// Error returns the code itself.
func (c Code) Error() string { return string(c) }

// Something named in the request does not exist.
const (
	TitleNotFound  Code = "title_not_found"
	CopyNotFound   Code = "copy_not_found"
	MemberNotFound Code = "member_not_found"
	LoanNotFound   Code = "loan_not_found"
	HoldNotFound   Code = "hold_not_found"
	EntryNotFound  Code = "entry_not_found"
	PolicyNotFound Code = "policy_not_found"
	PhotoNotFound  Code = "photo_not_found"
	ChoiceNotFound Code = "choice_not_found"
)

// The lending rules refuse.
const (
	AlreadyBorrowed   Code = "already_borrowed"
	CopyOnLoan        Code = "copy_on_loan"
	CopyHeldForOther  Code = "copy_held_for_other"
	CopyNotLendable   Code = "copy_not_lendable"
	NoCopyAvailable   Code = "no_copy_available"
	TitleAmbiguous    Code = "title_ambiguous"
	SelfCheckoutOff   Code = "self_checkout_off"
	MemberSuspended   Code = "member_suspended"
	MembershipExpired Code = "membership_expired"
	OwesTooMuch       Code = "owes_too_much"
	HasOverdue        Code = "has_overdue"
	LoanLimit         Code = "loan_limit"
	NotOnLoan         Code = "not_on_loan"
	RenewalLimit      Code = "renewal_limit"
	Recalled          Code = "recalled"
	HoldWaiting       Code = "hold_waiting"
	RenewalNotLater   Code = "renewal_not_later"
	HoldNotAllowed    Code = "hold_not_allowed"
	HoldExists        Code = "hold_exists"
	CopyAvailable     Code = "copy_available"
	HoldLimit         Code = "hold_limit"
	HoldNotWaiting    Code = "hold_not_waiting"
)

// The ledger refuses.
const (
	Overpayment       Code = "overpayment"
	FineStillAccruing Code = "fine_still_accruing"
	NoCredit          Code = "no_credit"
	NotReversible     Code = "not_reversible"
)

// An online payment is refused.
const (
	BelowMinimum     Code = "below_card_minimum"
	GatewayRefused   Code = "gateway_refused"
	CheckoutNotFound Code = "checkout_not_found"
	// ReferenceUsed means that the ledger has another online payment or refund with the same reference.
	ReferenceUsed Code = "reference_used"
)

// The change would clash with other records.
const (
	BarcodeTaken      Code = "barcode_taken"
	CardTaken         Code = "card_taken"
	EmailTaken        Code = "email_taken"
	NationalIDTaken   Code = "national_id_taken"
	MemberHasLoans    Code = "member_has_loans"
	MemberHasBalance  Code = "member_has_balance"
	LastAdministrator Code = "last_administrator"
	ChoiceInUse       Code = "choice_in_use"
	ClassInUse        Code = "class_in_use"
	CurrencyInUse     Code = "currency_in_use"
	PolicyChanged     Code = "policy_changed"
)

// The request itself is wrong, or its sender may not make it.
const (
	InvalidInput    Code = "invalid_input"
	InvalidISBN     Code = "invalid_isbn"
	InvalidPolicy   Code = "invalid_policy"
	InvalidFile     Code = "invalid_file"
	KeyReused       Code = "idempotency_key_reused"
	Unauthenticated Code = "unauthenticated"
	Forbidden       Code = "forbidden"
	TooManyAttempts Code = "too_many_attempts"
)

// The program or its surroundings are at fault.
const (
	// Conflict means that the database gave way to another transaction.
	// Nothing was changed, and the same request may be made again.
	Conflict        Code = "conflict"
	Unavailable     Code = "unavailable"
	Damaged         Code = "database_damaged"
	NewerDatabase   Code = "newer_database"
	WrongSecret     Code = "wrong_secret"
	FineRuleMissing Code = "fine_rule_missing"
	Unimplemented   Code = "unimplemented"
	Internal        Code = "internal"
)

// IsFailure reports that the program or its surroundings are at fault. Every other code refuses the request itself.
func (c Code) IsFailure() bool {
	switch c {
	case Conflict, Unavailable, Damaged, NewerDatabase, WrongSecret, FineRuleMissing, Unimplemented, Internal:
		return true
	}
	return false
}
