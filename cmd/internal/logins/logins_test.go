package logins_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

var school, home = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")

func enrol(t *testing.T, library apptest.Library, l *logins.Logins, details members.Details) (members.Member, string) {
	t.Helper()
	m := webtest.Must(t, library.Library.AddMember, circulation.AddMemberRequest{Details: details})
	name, err := l.SetPassword(t.Context(), m.ID, webtest.Password)
	if err != nil {
		t.Fatal(err)
	}
	return m, name
}

func TestLoginsAreGeneratedAndFound(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		l := logins.New(library.App)
		rita, first := enrol(t, library, l, members.Details{FirstName: "Rita", LastName: "Allen", Email: "rita@example.org"})
		_, second := enrol(t, library, l, members.Details{FirstName: "Ray", LastName: "Allen", Email: "family@example.org"})
		_, third := enrol(t, library, l, members.Details{FirstName: "Émile", LastName: "Featherstone", Email: "family@example.org"})
		if got := []string{first, second, third}; !slices.Equal(got, []string{"rallen", "rallen2", "efeather"}) {
			t.Errorf("the logins are %v", got)
		}
		for name, want := range map[string]int64{"RAllen": rita.ID, rita.Card: rita.ID, "Rita@example.org": rita.ID, "family@example.org": 0, "nobody": 0, "": 0, "a\x00": 0} {
			if proof, err := l.Check(t.Context(), name, webtest.Password, home); proof.MemberID != want || errors.Is(err, fault.Unauthenticated) != (want == 0) {
				t.Errorf("%q logs in as %d (%v), want %d", name, proof.MemberID, err, want)
			}
		}
		var stored string
		if err := library.DB.NewRaw("SELECT hash FROM daemon_logins WHERE name = 'rallen'").Scan(t.Context(), &stored); err != nil || !strings.HasPrefix(stored, "$argon2id$v=19$m=19456,t=2,p=1$") {
			t.Errorf("the password is stored as %q (%v)", stored, err)
		}
	})
}

func TestTheThrottleTreatsEveryNameAlike(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		l := logins.New(library.App)
		enrol(t, library, l, members.Details{FirstName: "Rita", LastName: "Allen"})
		enrol(t, library, l, members.Details{FirstName: "Ben", LastName: "Cole"})
		for _, name := range []string{"rallen", "nobody"} {
			var tried atomic.Int32
			var guesses sync.WaitGroup
			for range 12 {
				guesses.Go(func() {
					if _, err := l.Check(t.Context(), name, "a guess", school); errors.Is(err, fault.Unauthenticated) {
						tried.Add(1)
					}
				})
			}
			if guesses.Wait(); tried.Load() != 8 {
				t.Errorf("%d of 12 guesses at %s were tried, want 8", tried.Load(), name)
			}
		}
		want := func(name string, from netip.Addr, code error) {
			t.Helper()
			if _, err := l.Check(t.Context(), name, webtest.Password, from); !errors.Is(err, code) {
				t.Errorf("%s from %s got %v, want %v", name, from, err, code)
			}
		}
		want("rallen", school, fault.TooManyAttempts)
		want("bcole", school, nil)
		want("rallen", home, nil)
		library.Clock.Add(16 * time.Minute)
		want("rallen", school, nil)
	})
}

func TestAnOutageCountsAgainstTheNameButNotTheAddress(t *testing.T) {
	library := apptest.Open(t, testdb.SQLite(t), "public")
	l := logins.New(library.App)
	attempt := func(name string, answer error) error {
		_, err := l.Attempt(t.Context(), name, school, func(context.Context) (logins.Proof, error) { return logins.Proof{}, answer })
		return err
	}
	down := fault.New(fault.Unavailable, "The directory is down.")
	for _, c := range []struct{ answer, after error }{{down, fault.Unauthenticated}, {nil, fault.TooManyAttempts}} {
		for n := range 504 {
			_ = attempt(fmt.Sprint("student", n/8), c.answer)
		}
		if guessed, other := attempt("student0", nil), attempt("teacher", nil); !errors.Is(guessed, fault.TooManyAttempts) || !errors.Is(other, c.after) {
			t.Errorf("after answers of %v, a guessed name gets %v, and another %v", c.answer, guessed, other)
		}
		library.Clock.Add(16 * time.Minute)
	}
}

func TestWhatEndsASession(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		l, ctx := logins.New(library.App), t.Context()
		m, name := enrol(t, library, l, members.Details{LastName: "Allen"})
		endedBy := func(cause string, end func(secret string) error) {
			t.Helper()
			secret := webtest.Must(t, l.Start, logins.Proof{MemberID: m.ID})
			if webtest.Must(t, l.Resume, secret).Member.ID != m.ID {
				t.Fatal("the session did not start")
			}
			if err := end(secret); err != nil || webtest.Must(t, l.Resume, secret).Member.ID != 0 {
				t.Errorf("the session outlasted %s (%v)", cause, err)
			}
		}
		endedBy("a logout", func(secret string) error { return l.End(ctx, secret) })
		endedBy("a long absence", func(string) error { library.Clock.Add(121 * time.Minute); return nil })
		endedBy("a removal that was undone", func(string) error {
			err := l.Sweep(ctx)
			webtest.Must(t, library.Library.RemoveMember, circulation.RemoveMemberRequest{Card: m.Card})
			webtest.Must(t, library.Library.RestoreMember, circulation.RestoreMemberRequest{Card: m.Card})
			return cmp.Or(err, l.Sweep(ctx))
		})
		old, err := l.Check(ctx, name, webtest.Password, home)
		endedBy("a reset", func(string) error { _, resetErr := l.Reset(ctx, m.ID); return cmp.Or(err, resetErr) })
		if _, err := l.Start(ctx, old); !errors.Is(err, fault.Unauthenticated) {
			t.Errorf("a password that was checked before its reset started a session: %v", err)
		}
	})
}

func TestAWeakProofNeverBecomesStaff(t *testing.T) {
	library := apptest.Open(t, testdb.SQLite(t), "public")
	l := logins.New(library.App)
	m, _ := enrol(t, library, l, members.Details{LastName: "Allen"})
	weak, strong := webtest.Must(t, l.Start, logins.Proof{MemberID: m.ID, MemberOnly: true}), webtest.Must(t, l.Start, logins.Proof{MemberID: m.ID})
	webtest.Must(t, library.Library.SetRole, circulation.SetRoleRequest{Card: m.Card, Role: role.Librarian})
	if a, b := webtest.Must(t, l.Resume, weak).Member.Role, webtest.Must(t, l.Resume, strong).Member.Role; a != role.Member || b != role.Librarian {
		t.Errorf("after a promotion the sessions have the roles %s and %s", a, b)
	}
}
