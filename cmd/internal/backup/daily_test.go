package backup_test

import (
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func names(t *testing.T, daily backup.Daily) (days []string) {
	for _, file := range get(daily.Files(t.Context())) {
		days = append(days, file.MadeAt.Format("2 15:04"))
	}
	return days
}

func TestOneBackupADayAndOnlySoManyKept(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, l apptest.Library) {
		daily := backup.Daily{App: l.App, Dir: filepath.Join(l.DataDir, "backups"), Keep: 2, Minute: 120}
		if get(0, daily.Turn(t.Context())); names(t, daily) != nil {
			t.Error("an empty library was backed up")
		}
		get(l.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: members.Details{LastName: "Lee"}}))
		get(0, os.MkdirAll(daily.Dir, 0o700))
		another := filepath.Join(daily.Dir, "carrel-zzzzzz-2020-01-01T020000Z.backup")
		get(0, os.WriteFile(another, nil, 0o600))
		for _, step := range []struct {
			wait time.Duration
			want string
		}{{0, "4 10:00"}, {15 * time.Hour, "4 10:00"}, {time.Hour, "5 02:00, 4 10:00"}, {80 * time.Hour, "8 10:00, 5 02:00"}} {
			l.Clock.Add(step.wait)
			get(0, daily.Turn(t.Context()))
			if got := strings.Join(names(t, daily), ", "); got != step.want {
				t.Errorf("the backups are %s, want %s", got, step.want)
			}
		}
		if _, err := os.Stat(another); err != nil {
			t.Errorf("another library's backup: %v", err)
		}
	})
}

func TestOneOfSeveralDaemonsBacksUp(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		l := busyLibrary(t, location)
		var daemons errgroup.Group
		var made atomic.Int64
		for range 6 {
			daily := backup.Daily{App: l.App, Dir: t.TempDir(), Keep: 1}
			daemons.Go(func() error {
				err := daily.Turn(t.Context())
				made.Add(int64(len(names(t, daily))))
				return err
			})
		}
		if err := daemons.Wait(); err != nil || made.Load() != 1 {
			t.Errorf("%d backups were made, with %v", made.Load(), err)
		}
	})
}

func TestAFailureAlertsStaffUntilABackupSucceeds(t *testing.T) {
	l := busyLibrary(t, testdb.SQLite(t))
	daily := backup.Daily{App: l.App, Dir: filepath.Join(l.DataDir, "in the way"), Keep: 1}
	get(0, os.WriteFile(daily.Dir, nil, 0o600))
	if err := daily.Turn(t.Context()); err == nil {
		t.Fatal("a backup was made inside a file")
	}
	get(0, os.Remove(daily.Dir))
	get(0, daily.Turn(t.Context()))
	if alerts := get(daily.Alerts(t.Context())); len(alerts) != 1 || !strings.Contains(alerts[0].Message, "cannot be written") {
		t.Errorf("the alerts are %v", alerts)
	}
	l.Clock.Add(time.Hour)
	get(0, daily.Turn(t.Context()))
	if alerts := get(daily.Alerts(t.Context())); len(alerts) != 0 || len(names(t, daily)) != 1 {
		t.Errorf("an hour later the alerts are %v, and the backups %v", alerts, names(t, daily))
	}
}
