package notices

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// Choices are the channels by which a member wants notices.
type Choices struct {
	Email   bool `json:"email"`
	SMS     bool `json:"sms"`
	Account bool `json:"account"`
}

// recipient is a member with their choices.
type recipient struct {
	members.Member
	choices Choices
}

func (s *Service) recipient(ctx context.Context, request circulation.MemberRequest) (r recipient, err error) {
	if r.Member, err = s.app.Library.Member(ctx, request); err != nil {
		return r, err
	}
	// Nobody gets texts without asking for them.
	r.choices = Choices{Email: true, Account: true}
	err = s.app.DB.NewRaw("SELECT email, sms, account FROM daemon_notice_choices WHERE member_id = ?", r.ID).Scan(ctx, &r.choices.Email, &r.choices.SMS, &r.choices.Account)
	if errors.Is(err, sql.ErrNoRows) {
		return r, nil
	}
	return r, storage.Fault(err)
}

// takes reports whether the member can be reached by a channel, and wants to be.
func (r recipient) takes(kind Kind, channel Channel) bool {
	switch {
	case kind == PasswordReset:
		return channel == Email && mayReset(r.Member)
	case !r.RemovedAt.IsZero():
		return false
	case channel == Email:
		return r.choices.Email && r.Email != ""
	case channel == SMS:
		return r.choices.SMS && r.Phone != ""
	}
	return r.choices.Account
}

func phoneOf(m members.Member, schedule Schedule) (string, error) {
	if number, ok := outbound.PhoneNumber(m.Phone, schedule.CallingCode); ok {
		return number, nil
	}
	return "", &outbound.Failure{Trouble: outbound.Refused, Reason: fmt.Sprintf("The phone number %q cannot be texted.", m.Phone)}
}

// CardRequest names a member.
type CardRequest struct {
	Card string `json:"card"`
}

// Choices returns a member's.
func (s *Service) Choices(ctx context.Context, request CardRequest) (Choices, error) {
	r, err := s.recipient(ctx, circulation.MemberRequest{Card: request.Card})
	return r.choices, err
}

// ChooseRequest changes the choices that it gives.
type ChooseRequest struct {
	Card    string `json:"card"`
	Email   *bool  `json:"email,omitempty"`
	SMS     *bool  `json:"sms,omitempty"`
	Account *bool  `json:"account,omitempty"`
}

// Choose changes a member's choices, for notices that are waiting too.
func (s *Service) Choose(ctx context.Context, request ChooseRequest) (Choices, error) {
	r, err := s.recipient(ctx, circulation.MemberRequest{Card: request.Card})
	if err != nil {
		return Choices{}, err
	}
	was := r.choices
	chosen := Choices{*cmp.Or(request.Email, &was.Email), *cmp.Or(request.SMS, &was.SMS), *cmp.Or(request.Account, &was.Account)}
	schedule, err := s.Schedule(ctx)
	if err != nil {
		return Choices{}, err
	}
	if _, err := phoneOf(r.Member, schedule); err != nil && chosen.SMS && !was.SMS {
		return Choices{}, fault.Invalid("sms", "The library has no mobile number that it can text.").Then("Ask at the desk to have it recorded, beginning with + and the country's code.")
	}
	_, err = s.app.DB.Exec(ctx, `INSERT INTO daemon_notice_choices (member_id, email, sms, account) VALUES (?, ?, ?, ?)
		ON CONFLICT (member_id) DO UPDATE SET email = excluded.email, sms = excluded.sms, account = excluded.account`, r.ID, chosen.Email, chosen.SMS, chosen.Account)
	return chosen, err
}
