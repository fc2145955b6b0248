package signin

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

// LinksRequest names a member.
type LinksRequest struct {
	Card string `json:"card"`
}

// Links are the accounts that log a member in.
type Links struct {
	Accounts []string `json:"accounts"`
}

// Links returns a member's accounts.
func (s *Service) Links(ctx context.Context, request LinksRequest) (Links, error) {
	m, err := s.app.Library.Member(ctx, circulation.MemberRequest{Card: request.Card})
	if err != nil {
		return Links{}, err
	}
	var stored []link
	err = s.app.DB.NewSelect().Model(&stored).Where("member_id = ?", m.ID).Order("provider", "subject").Scan(ctx)
	all := Links{Accounts: []string{}}
	for _, l := range stored {
		all.Accounts = append(all.Accounts, account(l.Provider, l.Subject))
	}
	return all, storage.Fault(err)
}

// LinkRequest joins an account to a member by hand.
type LinkRequest struct {
	Card string `json:"card"`
	// Account is oidc:SUBJECT or ldap:ID, as a refused login shows it.
	Account string `json:"account"`
}

// Link lets an account log in as a member. For a librarian.
func (s *Service) Link(ctx context.Context, request LinkRequest) (Links, error) {
	l, err := s.parseAccount(request.Account)
	if err != nil {
		return Links{}, err
	}
	return s.changeLinks(ctx, request.Card, func(ctx context.Context, tx daemondb.Tx, m members.Member) error {
		switch err := tx.NewSelect().Model(new(l)).WherePK().Column("member_id").Scan(ctx, &l.MemberID); {
		case errors.Is(err, sql.ErrNoRows):
			l.MemberID = m.ID
			if _, err := tx.NewInsert().Model(new(l)).Exec(ctx); err != nil {
				return err
			}
			return journal.Record(ctx, s.app, tx, audit.Entry{Action: journal.AccountLinked, MemberID: m.ID, Detail: account(l.Provider, l.Subject)})
		case err == nil && l.MemberID != m.ID:
			return fault.New(AccountTaken, "That account logs in as another member.").Then("Merge the two members, or unlink the other first.").On("account")
		default:
			return err
		}
	})
}

func (s *Service) parseAccount(typed string) (link, error) {
	kind, subject, _ := strings.Cut(strings.TrimSpace(typed), ":")
	switch {
	case subject == "" || len(subject) > longestSubject || text.Check("account", subject) != nil:
	case kind == "ldap":
		return link{Provider: ldapProvider, Subject: subject}, nil
	case kind == "oidc" && s.HasOIDC():
		return link{Provider: s.config.OIDC.Issuer, Subject: subject}, nil
	case kind == "oidc":
		return link{}, fault.New(NotConfigured, "OpenID Connect is not set up.").Then("Give --oidc-issuer and --oidc-client-id.").On("account")
	}
	return link{}, fault.Invalid("account", "That does not name an account.").Then("Copy it from the refused login. It begins with oidc: or ldap:.")
}

// Unlink parts a member from every account, takes back any role that those gave, and ends the member's sessions. For a librarian.
func (s *Service) Unlink(ctx context.Context, request LinksRequest) (Links, error) {
	return s.changeLinks(ctx, request.Card, func(ctx context.Context, tx daemondb.Tx, m members.Member) error {
		var gone []link
		if err := tx.NewRaw("DELETE FROM daemon_identities WHERE member_id = ? RETURNING granted_role, own_role", m.ID).Scan(ctx, &gone); err != nil || len(gone) == 0 {
			return err
		}
		if i := slices.IndexFunc(gone, func(l link) bool { return l.GrantedRole == m.Role }); i >= 0 {
			if _, err := s.app.Library.With(tx.Store).SetRole(ctx, circulation.SetRoleRequest{Card: m.Card, Role: gone[i].OwnRole}); err != nil {
				return err
			}
		}
		if _, err := tx.NewRaw("DELETE FROM daemon_sessions WHERE member_id = ?", m.ID).Exec(ctx); err != nil {
			return err
		}
		return journal.Record(ctx, s.app, tx, audit.Entry{Action: journal.AccountUnlinked, MemberID: m.ID})
	})
}

// changeLinks allows it only for a member whom the actor equals or outranks, since a link is a way to become them.
func (s *Service) changeLinks(ctx context.Context, card string, change func(context.Context, daemondb.Tx, members.Member) error) (Links, error) {
	ctx = circulation.WithKey(ctx, "")
	actor := audit.ActorFrom(ctx)
	var m members.Member
	err := s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) (err error) {
		if m, err = s.app.Library.With(tx.Store).Member(ctx, circulation.MemberRequest{Card: card}); err != nil {
			return err
		}
		if !actor.Role.Includes(higher(role.Librarian, m.Role)) {
			return fault.New(fault.Forbidden, "Your role does not allow changing how this person logs in.").Then("Ask an administrator.")
		}
		return change(ctx, tx, m)
	})
	if err != nil {
		return Links{}, err
	}
	return s.Links(ctx, LinksRequest{Card: card})
}

// Routes returns the API's routes.
func (s *Service) Routes() []api.Route {
	const group = "Institutional login"
	return []api.Route{
		api.Op(group, "CheckSSO", "POST /sso/check", role.Admin, "Test the provider and the directory, changing nothing", s.Check),
		api.Op(group, "SSOAccounts", "GET /members/{card}/sso", role.Member, "The accounts at the institution that log a member in", s.Links),
		api.Op(group, "LinkSSO", "POST /members/{card}/sso", role.Librarian, "Link an account to a member", s.Link),
		api.Op(group, "UnlinkSSO", "DELETE /members/{card}/sso", role.Librarian, "Part a member from their accounts", s.Unlink),
	}
}
