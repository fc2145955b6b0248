package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// upload is one file on its way in: previewed, then imported once.
type upload struct {
	ID, Name string
	Kind     importer.Kind
	owner    int64
	received time.Time
	dir      string

	mu      sync.Mutex
	choices choices
	status  status
	cancel  context.CancelFunc
}

// status is how far the import has come.
type status struct {
	Started, Ended bool
	Percent        int
	Report         importer.Report
	// Failure says why it stopped early.
	Failure string
	// Rejected is the name of the file of rejected rows, if there are any.
	Rejected string
}

// Path is the upload's page.
func (up *upload) Path() string { return importPath + "/" + up.ID }

// Status returns a copy.
func (up *upload) Status() status {
	up.mu.Lock()
	defer up.mu.Unlock()
	return up.status
}

func (up *upload) isRunning() bool {
	s := up.Status()
	return s.Started && !s.Ended
}

func (up *upload) change(apply func()) {
	up.mu.Lock()
	defer up.mu.Unlock()
	apply()
}

func (up *upload) source() string { return filepath.Join(up.dir, "source") }

func (up *upload) keep(content io.Reader) error {
	if err := os.MkdirAll(up.dir, 0o700); err != nil {
		return err
	}
	file, err := os.Create(up.source())
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return cmp.Or(err, file.Close())
}

func (up *upload) options() (options importer.Options) {
	up.change(func() { options = up.choices.options(up.Kind) })
	return options
}

func (up *upload) read(ctx context.Context, a *app.App, options importer.Options) (importer.Report, error) {
	file, err := os.Open(up.source())
	if err != nil {
		return importer.Report{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return importer.Report{}, err
	}
	return importer.Run(ctx, a, file, info.Size(), options)
}

// start imports the file in the background, unless that has begun. It goes on if the browser leaves.
func (u *uploads) start(visit context.Context, up *upload) {
	up.change(func() {
		if up.status.Started || u.stopping.Err() != nil {
			return
		}
		ctx, cancel := context.WithCancel(audit.WithActor(u.stopping, audit.ActorFrom(visit)))
		up.status.Started, up.cancel = true, cancel
		u.running.Go(func() {
			defer cancel()
			ended := up.run(ctx, u.app)
			_ = os.Remove(up.source()) // It may hold national ids. What stays is swept.
			up.change(func() { up.status = ended })
		})
	})
}

func (up *upload) run(ctx context.Context, a *app.App) (ended status) {
	ended = status{Started: true, Ended: true}
	// A fault in reading one file must not stop the desks.
	defer func() {
		if problem := recover(); problem != nil {
			ended.Failure = explain(ctx, a, fmt.Errorf("panic: %v\n%s", problem, debug.Stack()))
		}
	}()
	var rejected *os.File
	options := up.options()
	options.Progress = func(done float64) { up.change(func() { up.status.Percent = int(100 * done) }) }
	options.Rejects = func(extension string) (_ io.Writer, err error) {
		ended.Rejected = "rejected" + extension
		rejected, err = os.Create(filepath.Join(up.dir, ended.Rejected))
		return rejected, err
	}
	report, err := up.read(ctx, a, options)
	if rejected != nil {
		err = cmp.Or(err, rejected.Close())
	}
	ended.Report, ended.Failure = report, explain(ctx, a, err)
	return ended
}

// pageRemedies stand in for the next steps that name the command's flags.
var pageRemedies = map[string]string{
	"map":        "Say under Columns what each one holds.",
	"date_order": "Choose the order of dates, under How the file is written.",
	"decimal":    "Choose the decimal mark, under How the file is written.",
}

// explain returns "" for no error.
func explain(ctx context.Context, a *app.App, err error) string {
	switch problem := fault.From(storage.Fault(err)); {
	case err == nil:
		return ""
	case errors.Is(err, context.Canceled):
		return web.T("The import was stopped.")
	case problem.Line > 0:
		return web.T("Line %d: %s %s", problem.Line, problem.Message, problem.Next)
	default:
		if problem.Code == fault.Internal {
			a.LogFault(ctx, "import failed", err)
		}
		return problem.Message + " " + cmp.Or(pageRemedies[problem.Field], problem.Next)
	}
}
