package logins

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
)

const longestPassword = 1024

// Rule puts a library's rule for passwords into words.
func Rule(rules policy.PasswordRules) string {
	var needs []string
	for _, need := range []struct {
		count int
		noun  string
	}{{rules.MinLetters, "letter"}, {rules.MinDigits, "digit"}} {
		if need.count == 1 {
			needs = append(needs, "1 "+need.noun)
		} else if need.count > 1 {
			needs = append(needs, fmt.Sprintf("%d %ss", need.count, need.noun))
		}
	}
	if len(needs) == 0 {
		return fmt.Sprintf("Use at least %d characters.", rules.MinLength)
	}
	return fmt.Sprintf("Use at least %d characters, with %s.", rules.MinLength, strings.Join(needs, " and "))
}

func checkStrength(rules policy.PasswordRules, password string) error {
	var length, letters, digits int
	for _, r := range password {
		if length++; unicode.IsLetter(r) {
			letters++
		} else if unicode.IsDigit(r) {
			digits++
		}
	}
	switch {
	case length > longestPassword:
		return fault.Invalid("password", "The password is too long.").Then("Use up to %d characters.", longestPassword)
	case length < max(rules.MinLength, 1) || letters < rules.MinLetters || digits < rules.MinDigits:
		return fault.Invalid("password", "The password is too weak.").Then("%s", Rule(rules))
	}
	return nil
}

// Password is one that the library's rule allows, hashed and ready to store.
type Password struct {
	hash       string
	mustChange bool
}

// Prepare checks a chosen password and hashes it. That is slow, so do it before a transaction.
func Prepare(ctx context.Context, rules policy.PasswordRules, password string) (Password, error) {
	if err := checkStrength(rules, password); err != nil {
		return Password{}, err
	}
	hash, err := hashPassword(ctx, password)
	return Password{hash: hash}, err
}

// Give stores a member's password, ends their sessions, lifts any lock-out, and returns their login, which is generated if they had none.
func (p Password) Give(ctx context.Context, tx daemondb.Tx, m members.Member) (name string, err error) {
	if name, err = nameFor(ctx, tx, m); err != nil {
		return "", err
	}
	_, err = tx.NewInsert().Model(&login{MemberID: m.ID, Name: name, Hash: p.hash, MustChange: p.mustChange}).
		On("CONFLICT (member_id) DO UPDATE").Set("hash = excluded.hash, must_change = excluded.must_change").Exec(ctx)
	if err == nil {
		_, err = tx.NewRaw("DELETE FROM daemon_sessions WHERE member_id = ?", m.ID).Exec(ctx)
	}
	if err == nil {
		_, err = tx.NewRaw("DELETE FROM daemon_login_failures WHERE name_key IN (?, ?, ?)", nameKey(name), nameKey(m.Card), nameKey(m.Email)).Exec(ctx)
	}
	return name, err
}

func nameFor(ctx context.Context, tx daemondb.Tx, m members.Member) (string, error) {
	if own, err := find(ctx, tx.Queries, "member_id", m.ID); err != nil || own.MemberID != 0 {
		return own.Name, err
	}
	for n := 1; ; n++ {
		if other, err := find(ctx, tx.Queries, "name", m.Login(n)); err != nil || other.MemberID == 0 {
			return m.Login(n), err
		}
	}
}

// SetPassword gives a member a password that they chose, as [Password.Give] does. A weak one is a fault in the field "password".
func (l *Logins) SetPassword(ctx context.Context, memberID int64, password string) (name string, err error) {
	p, err := l.app.Library.Policy(ctx)
	if err != nil {
		return "", err
	}
	prepared, err := Prepare(ctx, p.Passwords(), password)
	if err != nil {
		return "", err
	}
	return l.store(ctx, memberID, prepared)
}

// Issued is a login with its first password, which cannot be read again.
type Issued struct {
	Login    string `json:"login"`
	Password string `json:"password"`
}

// Reset gives a member a random password, which they must change when they log in.
func (l *Logins) Reset(ctx context.Context, memberID int64) (Issued, error) {
	password := RandomPassword()
	hash, err := hashPassword(ctx, password)
	if err != nil {
		return Issued{}, err
	}
	name, err := l.store(ctx, memberID, Password{hash, true})
	return Issued{name, password}, err
}

// RandomPassword returns three groups of four characters, none of which is easily taken for another.
func RandomPassword() string {
	var kept []rune
	for len(kept) < 12 {
		kept = append(kept, slices.DeleteFunc([]rune(strings.ToLower(rand.Text())), func(r rune) bool { return strings.ContainsRune("ilo", r) })...)
	}
	return string(kept[:4]) + "-" + string(kept[4:8]) + "-" + string(kept[8:12])
}

func (l *Logins) store(ctx context.Context, memberID int64, password Password) (name string, err error) {
	m, err := l.app.Library.Member(asProgram(ctx), circulation.MemberRequest{MemberID: memberID})
	if err != nil {
		return "", err
	}
	err = l.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if name, err = password.Give(ctx, tx, m); err != nil || !password.mustChange {
			return err
		}
		return journal.Record(ctx, l.app, tx, audit.Entry{Action: journal.PasswordIssued, MemberID: m.ID})
	})
	if err == nil {
		l.app.Log.InfoContext(ctx, "password set", "member_id", memberID, "by_member_id", audit.ActorFrom(ctx).MemberID)
	}
	return name, err
}
