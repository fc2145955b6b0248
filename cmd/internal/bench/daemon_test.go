package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
)

// served is the real program, serving the library.
type served struct {
	*library
	*binarytest.Daemon
	token string
}

func (l *library) daemon(b *testing.B) {
	s := served{library: l, token: l.carrel.Run(b, "token", "create", "--role=admin")}
	b.Run("Start", func(b *testing.B) {
		measure(b, func() {
			s.Daemon = l.carrel.Serve(b, serveFlags...)
			s.call("GET /lists", "")
			s.Kill()
		})
	})
	s.Daemon = l.carrel.Serve(b, serveFlags...)
	s.call("GET /titles?q=history", "")
	idle := memory(s.Process.Pid, "VmRSS")
	for _, n := range []int{1, 32} {
		b.Run(fmt.Sprint("Desks", n), func(b *testing.B) {
			s.desks(b, n)
			b.ReportMetric(idle, "idle-MiB")
			b.ReportMetric(memory(s.Process.Pid, "VmHWM"), "peak-MiB")
		})
	}
	b.Run("DuringReport", func(b *testing.B) { s.during(b, func() { s.call("GET /reports/most-borrowed", "") }) })
	b.Run("DuringBackup", func(b *testing.B) {
		s.during(b, func() { must(l.carrel.Command("backup", filepath.Join(b.TempDir(), "backup")).Output()) })
	})
	b.Run("DuringImport", func(b *testing.B) {
		file := l.catalogueFile(b, 5*l.titles+int(time.Now().Unix()%1000)*importedMeanwhile, importedMeanwhile)
		s.during(b, func() { must(l.carrel.Command("import", "catalog", file).Output()) })
	})
}

const importedMeanwhile = 20_000

// The daily backup would otherwise run in the middle of a measurement.
var serveFlags = []string{"--backup-keep=0"}

func (s served) call(pattern, body string) {
	if status, answer, err := s.Call(s.token, "", pattern, body); err != nil || status >= 300 {
		panic(fmt.Sprint(pattern, body, status, string(answer), err))
	}
}

func (s served) lendAndReturn(t *times, desk, desks int) {
	member, copyBarcode := s.shelved(rand.IntN, desk, desks)
	t.of(func() { s.call("POST /checkouts", fmt.Sprintf(`{"card": %q, "barcode": %q}`, member, copyBarcode)) })
	s.call("POST /checkins", fmt.Sprintf(`{"barcode": %q}`, copyBarcode))
}

func (s served) desks(b *testing.B, n int) {
	const loansInARound = 640
	each := make([]times, n)
	for b.Loop() {
		var group sync.WaitGroup
		for desk := range n {
			group.Go(func() {
				for range loansInARound / n {
					s.lendAndReturn(&each[desk], desk, n)
				}
			})
		}
		group.Wait()
	}
	all := slices.Concat(each...)
	all.report(b, "checkout-")
	b.ReportMetric(float64(2*len(all))/b.Elapsed().Seconds(), "requests/s")
}

// during times one desk's checkouts for as long as other work runs.
func (s served) during(b *testing.B, work func()) {
	var t times
	for b.Loop() {
		ctx, done := context.WithCancel(b.Context())
		go func() { defer done(); work() }()
		for ; ctx.Err() == nil || len(t) == 0; time.Sleep(20 * time.Millisecond) {
			s.lendAndReturn(&t, 0, 1)
		}
	}
	t.report(b, "checkout-")
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "work-s")
}

// memory reads a figure of Linux's, in MiB. It is 0 on other systems.
func memory(pid int, figure string) (mebibytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), figure+":")
	_, _ = fmt.Sscan(rest, &mebibytes)
	return mebibytes / 1024
}
