package noticepages_test

import (
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// library is a whole daemon with a real mail server, the stand-in for Twilio, and a member who has an address.
type library struct {
	daemontest.Running
	t      *testing.T
	mail   *outboundtest.MailServer
	twilio *outboundtest.Twilio
	ana    members.Member
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, opened apptest.Library) library {
	l := library{t: t, mail: outboundtest.NewMailServer(t, outboundtest.MailOptions{}), twilio: outboundtest.NewTwilio(t)}
	l.Running = daemontest.Start(t, opened, append(l.mail.Flags(), l.twilio.Flags()...)...)
	l.ana = l.join("ana", role.Member)
	must(l.App.Library.AddTitle(t.Context(), circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Emma <i>"}, Copies: []catalog.CopyDetails{{Barcode: "B1"}}}))
	return l
}

func startOnSQLite(t *testing.T) library {
	t.Parallel()
	return start(t, apptest.Open(t, testdb.SQLite(t), "university"))
}

func (l library) join(card string, granted role.Role) members.Member {
	details := members.Details{FirstName: card, Email: card + "@example.org", Phone: "+1 202 555 0142"}
	return must(l.App.Library.AddMember(l.t.Context(), circulation.AddMemberRequest{Card: card, Details: details, Role: granted}))
}

// until waits for the daemon's own jobs, moving its clock on as it does.
func (l library) until(what string, done func() bool) {
	l.t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if l.Clock.Add(time.Second); time.Now().After(deadline) {
			l.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func (l library) nextLetter() outboundtest.Letter {
	l.t.Helper()
	var got []outboundtest.Letter
	l.until("a letter", func() bool { got = l.mail.Take(); return len(got) > 0 })
	if len(got) != 1 {
		l.t.Fatalf("got %+v", got)
	}
	return got[0]
}

func (l library) untilPage(v *webtest.Visitor, path, phrase string) {
	l.t.Helper()
	l.until(phrase, func() bool { return strings.Contains(v.Get(path).Text(), phrase) })
}
