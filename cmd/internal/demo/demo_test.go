package demo_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/demo"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestTheSampleIsLivedInWhateverTheDay(t *testing.T) {
	for _, until := range []time.Time{time.Date(2027, 1, 3, 0, 5, 0, 0, time.UTC), time.Date(2028, 7, 12, 23, 0, 0, 0, time.UTC)} {
		options := app.Options{Location: testdb.SQLite(t), Clock: storagetest.NewClock(until)}
		sample, err := demo.Make(t.Context(), options, until)
		if err != nil {
			t.Fatal(err)
		}
		a := webtest.Must(t, app.Open, options)
		defer a.Close()
		figures, err := a.Library.Dashboard(t.Context())
		if err != nil || figures.Titles < 200 || figures.OverdueLoans == 0 || figures.HoldsReady == 0 || figures.HoldsWaiting == 0 {
			t.Errorf("on %s the library has %+v (%v)", until, figures, err)
		}
		if verified, err := a.Library.Verify(t.Context()); !verified.OK {
			t.Errorf("the library is unsound: %v (%v)", verified.Problems, err)
		}
		if back := webtest.Must(t, a.Library.CheckIn, circulation.CheckInRequest{Barcode: sample.Wanted}); back.Hold == nil {
			t.Errorf("nobody wants %s", sample.Wanted)
		}
		photos := map[string]bool{}
		for _, who := range sample.Logins {
			photos[string(webtest.Must(t, a.Library.Photo, circulation.MemberRequest{Card: who.Member.Card}).Data)] = true
		}
		if len(photos) != len(sample.Logins) {
			t.Errorf("%d members have %d different photos", len(sample.Logins), len(photos))
		}
		for i, want := range []role.Role{role.Admin, role.Librarian, role.Clerk, role.Member} {
			if _, err := logins.New(a).Check(t.Context(), sample.Logins[i].Name, sample.Password, netip.Addr{}); err != nil || sample.Logins[i].Member.Role != want {
				t.Errorf("the %s cannot log in: %v", want, err)
			}
		}
	}
}
