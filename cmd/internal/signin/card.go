package signin

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Card numbers run in sequence, so guessing one takes far fewer tries than guessing a password.
const (
	mostCardFailures  = 10
	cardFailureMemory = 24 * time.Hour
)

// CheckCard tries an e-mail address and a card. The proof is never staff's, and every wrong pair gets the same refusal.
func (s *Service) CheckCard(ctx context.Context, l *logins.Logins, email, card string, from netip.Addr) (logins.Proof, error) {
	if !s.HasCardLogin() {
		return logins.Proof{}, fault.New(NotConfigured, "The login by e-mail and card is off.").Then("Log in with a password.")
	}
	return l.Attempt(ctx, email, from, func(ctx context.Context) (logins.Proof, error) {
		try, err := s.countTry(ctx, email)
		if err != nil {
			return logins.Proof{}, err
		}
		m, err := s.cardHolder(asProvider(ctx), strings.TrimSpace(email), card)
		if err != nil || m.ID == 0 {
			return logins.Proof{}, err
		}
		_, err = s.app.DB.Exec(ctx, "DELETE FROM daemon_card_failures WHERE id = ?", try)
		return logins.Proof{MemberID: m.ID, MemberOnly: true}, err
	})
}

// countTry stores a try as a failure before it is judged, so that hanging up does not hide it.
func (s *Service) countTry(ctx context.Context, email string) (id int64, err error) {
	now, key := s.app.Library.Now(), fmt.Sprintf("%.5x", sha256.Sum256([]byte(text.Fold(email))))
	err = s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		var failures int
		if err := tx.NewRaw("SELECT count(*) FROM daemon_card_failures WHERE email_key = ? AND failed_at > ?", key, now.Add(-cardFailureMemory).Unix()).Scan(ctx, &failures); err != nil {
			return err
		}
		if failures >= mostCardFailures {
			return fault.New(fault.TooManyAttempts, "There have been too many wrong tries with this e-mail address.").Then("Try again tomorrow, or log in another way.")
		}
		return tx.NewRaw("INSERT INTO daemon_card_failures (email_key, failed_at) VALUES (?, ?) RETURNING id", key, now.Unix()).Scan(ctx, &id)
	})
	return id, err
}

// cardHolder returns nobody unless exactly one member has the address.
func (s *Service) cardHolder(ctx context.Context, email, card string) (members.Member, error) {
	if email == "" || text.Check("email", email) != nil || members.TidyCard(&card) != nil {
		return members.Member{}, nil
	}
	found, err := s.app.Library.Members(ctx, circulation.MembersRequest{Email: email, Limit: 2})
	if err != nil || len(found.Items) != 1 {
		return members.Member{}, err
	}
	if m := found.Items[0]; m.Role == role.Member && subtle.ConstantTimeCompare([]byte(m.Card), []byte(card)) == 1 {
		return m, nil
	}
	return members.Member{}, nil
}

// ForgetFailures deletes the wrong tries that no longer count.
func (s *Service) ForgetFailures(ctx context.Context) error {
	_, err := s.app.DB.Exec(ctx, "DELETE FROM daemon_card_failures WHERE failed_at <= ?", s.app.Library.Now().Add(-cardFailureMemory).Unix())
	return err
}
