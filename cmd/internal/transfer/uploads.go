package transfer

import (
	"context"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	largestUpload = 2 << 30
	// uploadLifetime is how long a file waits to be imported, and a result is kept.
	uploadLifetime = 24 * time.Hour
	mostUploads    = 5
)

// uploads are the files that this daemon has been given. Each has a private folder, and only its sender can reach it.
type uploads struct {
	app      *app.App
	dir      string
	stopping context.Context
	running  sync.WaitGroup

	mu  sync.Mutex
	all []*upload
}

func newUploads(stopping context.Context, a *app.App) *uploads {
	u := &uploads{app: a, dir: filepath.Join(a.DataDir, "carrel-uploads"), stopping: stopping}
	a.Every("uploads", time.Hour, u.sweep)
	a.Go("imports", func(ctx context.Context) error {
		<-ctx.Done()
		u.running.Wait()
		for _, up := range u.matching(func(*upload) bool { return true }) {
			u.discard(up)
		}
		return nil
	})
	return u
}

func (u *uploads) matching(match func(*upload) bool) []*upload {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(u.all), func(up *upload) bool { return !match(up) })
}

func (u *uploads) of(memberID int64) []*upload {
	return u.matching(func(up *upload) bool { return up.owner == memberID })
}

// add keeps a file, in place of its sender's oldest if they have too many.
func (u *uploads) add(owner int64, kind importer.Kind, name string, content io.Reader) (*upload, error) {
	up := &upload{ID: rand.Text(), Name: strings.ToValidUTF8(name, "?"), Kind: kind, owner: owner, received: u.app.Library.Now()}
	up.dir, up.choices.codes, up.choices.columns = filepath.Join(u.dir, up.ID), map[importer.Code]string{}, map[int]string{}
	if err := up.keep(content); err != nil {
		_ = os.RemoveAll(up.dir)
		return nil, fault.New(fault.Unavailable, "The server has nowhere to keep the file.").Then("Check that its data folder has room, and may be written.").Because(err)
	}
	if idle := slices.DeleteFunc(u.of(owner), (*upload).isRunning); len(idle) >= mostUploads {
		u.discard(idle[0])
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.all = append(u.all, up)
	return up, nil
}

func (u *uploads) discard(up *upload) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.all = slices.DeleteFunc(u.all, func(other *upload) bool { return other == up })
	_ = os.RemoveAll(up.dir) // What stays is swept.
}

// sweep also deletes what a daemon that crashed has left.
func (u *uploads) sweep(context.Context) error {
	for _, up := range u.matching(func(up *upload) bool { return u.app.Library.Now().Sub(up.received) > uploadLifetime && !up.isRunning() }) {
		u.discard(up)
	}
	entries, _ := os.ReadDir(u.dir) // It exists only once something has been sent.
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 2*uploadLifetime {
			_ = os.RemoveAll(filepath.Join(u.dir, entry.Name()))
		}
	}
	return nil
}

// with gives a handler the upload in the path.
func (u *uploads) with(handle func(*web.Visit, *upload) error) web.Handler {
	return func(v *web.Visit) error {
		for _, up := range u.of(v.Member.ID) {
			if up.ID == v.R.PathValue("upload") {
				return handle(v, up)
			}
		}
		v.Notify(web.Notice{Tone: web.Warn, Text: web.T("That file is no longer here. Choose it again: what has been imported already is not added twice.")})
		return v.Redirect(importPath)
	}
}
