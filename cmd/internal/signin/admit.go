package signin

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

const longestSubject = 1000

// link is a stored identity.
type link struct {
	bun.BaseModel `bun:"table:daemon_identities"`

	Provider, Subject    string `bun:",pk"`
	MemberID             int64
	GrantedRole, OwnRole role.Role
}

// admission is the transaction in which an identity becomes a member.
type admission struct {
	*Service
	ctx     context.Context
	tx      daemondb.Tx
	library *circulation.Library
	who     identity
}

// admit returns the member whom a provider has vouched for, having linked or registered them, and brought their record up to date.
func (s *Service) admit(ctx context.Context, who identity) (proof logins.Proof, err error) {
	if who.subject == "" || len(who.subject) > longestSubject || text.Check("subject", who.subject) != nil {
		return proof, unavailable(errors.New("the provider gave no usable subject"))
	}
	if !s.mapping.allows(who) {
		return proof, fault.New(NotAllowed, "Your account at the institution does not include this library.").Then("Ask at the desk.")
	}
	who.details.Class = s.mapping.class(who)
	err = s.app.DB.Update(asProvider(ctx), func(ctx context.Context, tx daemondb.Tx) (err error) {
		proof.MemberID, err = admission{s, ctx, tx, s.app.Library.With(tx.Store), who}.run()
		return err
	})
	if err != nil {
		return logins.Proof{}, err
	}
	return proof, nil
}

func (a admission) run() (int64, error) {
	l := link{Provider: a.who.provider, Subject: a.who.subject}
	m, err := a.linked(&l)
	if errors.Is(err, sql.ErrNoRows) {
		m, err = a.firstLogin(&l)
	}
	if err != nil {
		return 0, err
	}
	if !m.RemovedAt.IsZero() {
		return 0, fault.New(NotAllowed, "Your membership of the library has ended.").Then("Ask at the desk to have it restored.")
	}
	if err := a.updateProfile(m); err != nil {
		return 0, err
	}
	return m.ID, a.updateRole(m)
}

func (a admission) linked(l *link) (members.Member, error) {
	if err := a.tx.NewSelect().Model(l).WherePK().Scan(a.ctx); err != nil {
		return members.Member{}, err
	}
	return a.library.Member(a.ctx, circulation.MemberRequest{MemberID: l.MemberID})
}

// firstLogin can run twice at once. The second then breaks the primary key, and starts again with the first one's member.
func (a admission) firstLogin(l *link) (members.Member, error) {
	m, err := a.recognise()
	if err == nil && m.ID == 0 {
		m, err = a.register()
	}
	if err != nil {
		// The other may have finished meanwhile, and be the reason for the refusal.
		if m, linkErr := a.linked(l); linkErr == nil {
			return m, nil
		}
		return m, err
	}
	l.MemberID = m.ID
	_, err = a.tx.NewInsert().Model(l).Exec(a.ctx)
	return m, err
}

// recognise returns the member with the identity's card or e-mail address, or nobody.
// Where it may be a member's but that is not certain, it refuses rather than have a second record made.
func (a admission) recognise() (m members.Member, err error) {
	if a.who.card != "" {
		if m, err = a.library.Member(a.ctx, circulation.MemberRequest{Card: a.who.card}); errors.Is(err, fault.MemberNotFound) {
			err = nil
		}
	}
	if err == nil && m.ID == 0 && a.who.claimedEmail != "" {
		m, err = a.byEmail()
	}
	if err != nil || m.ID == 0 {
		return m, err
	}
	// An institution can give a former student's address to a new one.
	taken, err := a.tx.NewSelect().Model(new(link)).Where("provider = ? AND member_id = ?", a.who.provider, m.ID).Exists(a.ctx)
	if err == nil && taken {
		err = a.notLinked("The library card that matches your account belongs to another account.")
	}
	return m, err
}

func (a admission) byEmail() (members.Member, error) {
	found, err := a.withEmail(a.who.claimedEmail, false)
	if err == nil && len(found) == 0 {
		found, err = a.withEmail(a.who.claimedEmail, true)
	}
	switch {
	case err != nil || len(found) == 0:
		return members.Member{}, err
	case len(found) > 1 || a.who.details.Email == "" || !sameEmail(found[0].Email, a.who.details.Email):
		return members.Member{}, a.notLinked("Your account cannot be matched to a library card by its e-mail address.")
	}
	return found[0], nil
}

func (a admission) withEmail(email string, removed bool) ([]members.Member, error) {
	found, err := a.library.Members(a.ctx, circulation.MembersRequest{Email: email, Removed: removed, Limit: 2})
	return found.Items, err
}

// sameEmail ignores the capitals of ASCII alone: the Kelvin sign folds to a k, but makes another mailbox.
func sameEmail(one, other string) bool {
	return len(one) == len(other) && strings.EqualFold(one, other)
}

func (a admission) notLinked(reason string) error {
	return fault.New(NotLinked, "%s", reason).Then("Ask a librarian to link the account %s to your card.", account(a.who.provider, a.who.subject))
}
