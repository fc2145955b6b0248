package sip2

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

func (x *exchange) renew() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	barcode, err := x.barcodeToRenew()
	if err != nil {
		return nil, err
	}
	if err := x.findCopy(barcode); err != nil {
		return nil, err
	}
	loan := x.ownLoan()
	if loan == nil && x.fixed["thirdParty"] == "Y" && x.copy.Loan != nil {
		loan = x.copy.Loan
	}
	switch {
	case loan == nil:
		return nil, notOnCard()
	case x.offline():
		return x.recordOfflineRenewal(*loan)
	}
	renewed, err := x.renewLoan(*loan)
	if err != nil && loan.MemberID != x.member.ID && outcomeOf(err) == refused {
		// The reason may be another member's debt or suspension.
		err = fault.New(fault.From(err).Code, "This loan cannot be renewed here.").Then("Its borrower can ask at the desk.")
	}
	return x.loanReply(renewed, true), err
}

func notOnCard() error {
	return fault.New(fault.NotOnLoan, "This is not on loan to this card.").Then("Choose one of the card's own loans.")
}

func (x *exchange) barcodeToRenew() (string, error) {
	if x.barcode() != "" {
		return x.barcode(), nil
	}
	profile, err := x.profile()
	for _, loan := range profile.Loans {
		if x.namesTitle(loan.Item) {
			return loan.Barcode, nil
		}
	}
	return "", cmp.Or(err, notOnCard())
}

// namesTitle reports whether the field AJ is an item's title, its ISBN or its title's number.
func (x *exchange) namesTitle(item circulation.Item) bool {
	sent := x.get("AJ")
	if isbn, err := catalog.ParseISBN(sent); err == nil && string(isbn) == item.ISBN13 {
		return true
	}
	return sent != "" && (text.Fold(sent) == text.Fold(item.Title) || sent == strconv.FormatInt(item.TitleID, 10))
}

func (x *exchange) renewLoan(loan circulation.Loan) (circulation.Loan, error) {
	return x.library.Renew(x.once(fmt.Sprint("renewal ", loan.ID)), circulation.RenewRequest{Barcode: loan.Barcode, Card: loan.Card})
}

// renewAll renews each loan that can be, and gives the reason for each that cannot.
func (x *exchange) renewAll() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	profile, err := x.profile()
	if err != nil {
		return nil, err
	}
	var renewed, unrenewed, reasons []string
	for _, loan := range profile.Loans {
		if _, err := x.renewLoan(loan); err == nil {
			renewed = append(renewed, loan.Barcode)
		} else {
			unrenewed, reasons = append(unrenewed, loan.Barcode), append(reasons, fmt.Sprintf("%.80s: %s", loan.Title, screen(err)))
		}
	}
	return x.reply("661", fourDigits(len(renewed)), fourDigits(len(unrenewed))).
		with("AO", x.institution()).maybe("BM", renewed...).maybe("BN", unrenewed...).maybe("AF", reasons...), nil
}

func (x *exchange) refuseRenewAll(err error) *reply {
	return x.reply("660", fourDigits(0), fourDigits(0)).with("AO", x.institution()).with("AF", screen(err))
}
