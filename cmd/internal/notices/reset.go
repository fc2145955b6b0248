package notices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

// ResetPath is the page that a password reset links to.
const ResetPath = "/reset-password"

const (
	resetLifetime = time.Hour
	// resetInterval is the least time between links to one member, on average, so that the form cannot flood a mailbox.
	resetInterval = 5 * time.Minute
)

// LinkExpired is the code for a reset link that does not work, for whatever reason.
const LinkExpired fault.Code = "link_expired"

// mayReset leaves out staff: whoever could change their address could otherwise take their role.
func mayReset(m members.Member) bool {
	return m.Email != "" && m.RemovedAt.IsZero() && !m.Role.Includes(role.Clerk)
}

// OffersReset reports whether members can reset their passwords by e-mail.
func (s *Service) OffersReset(ctx context.Context) (bool, error) {
	t, err := s.Template(ctx, KindRequest{PasswordReset})
	return s.Has(Email) && len(t.Channels) > 0, err
}

// AskReset queues a link for a member who may have one, and does not tell whether they may.
func (s *Service) AskReset(ctx context.Context, memberID int64) error {
	now := s.app.Library.Now()
	occasion := fmt.Sprint(PasswordReset, " ", memberID, " ", now.Truncate(resetInterval).Unix())
	_, _, err := s.tell(ctx, news{memberID: memberID, kind: PasswordReset, causes: []cause{{occasion: occasion}}, at: now})
	return err
}

// resetLink makes the link as its mail is sent, so the secret is never stored.
func (s *Service) resetLink(ctx context.Context, n row, m members.Member) (string, error) {
	if n.QueuedAt < s.ago(resetLifetime) {
		return "", needless("It could not be sent within an hour of being asked for.")
	}
	token := fmt.Sprint(m.ID, "-", secrets.New())
	return s.app.BaseURL + ResetPath + "?token=" + token, s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		_, err := tx.NewRaw("INSERT INTO daemon_password_resets (hash, member_id, expires_at) VALUES (?, ?, ?)", resetHash(token, m), m.ID, s.from(resetLifetime)).Exec(ctx)
		return err
	})
}

// resetHash covers the address, so a link dies when the member's address is changed.
func resetHash(token string, m members.Member) string {
	return secrets.Hash(token + " " + m.Email)
}

func linkExpired() error {
	return fault.New(LinkExpired, "This link has expired, or has been used.").Then("Ask for a new one.")
}

// ResetFor returns the member whose password a link's token can still reset. The context's actor must be able to read members.
func (s *Service) ResetFor(ctx context.Context, token string) (members.Member, error) {
	number, _, _ := strings.Cut(token, "-")
	id, err := strconv.ParseInt(number, 10, 64)
	if err != nil || id <= 0 {
		return members.Member{}, linkExpired()
	}
	m, err := s.app.Library.Member(ctx, circulation.MemberRequest{MemberID: id})
	if err != nil && !errors.Is(err, fault.MemberNotFound) {
		return members.Member{}, err
	}
	live, err := s.app.DB.NewSelect().Table("daemon_password_resets").Where("hash = ? AND expires_at > ?", resetHash(token, m), s.now()).Exists(ctx)
	if err != nil || !live || !mayReset(m) {
		return members.Member{}, cmp.Or(storage.Fault(err), linkExpired())
	}
	return m, nil
}

// SpendReset ends all of a member's links, inside the transaction that sets their password. Of two that race, one fails.
func SpendReset(ctx context.Context, tx daemondb.Tx, token string, m members.Member) error {
	var spent []string
	err := tx.NewRaw("DELETE FROM daemon_password_resets WHERE member_id = ? RETURNING hash", m.ID).Scan(ctx, &spent)
	if err == nil && !slices.Contains(spent, resetHash(token, m)) {
		return linkExpired()
	}
	return err
}
