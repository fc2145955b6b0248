package transfer

import (
	"context"
	"os"
	"path/filepath"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Backups is how the daily backup stands, with the files in this daemon's folder, newest first.
type Backups struct {
	backup.State
	Files []backup.File `json:"files"`
}

func backups(ctx context.Context, daily backup.Daily) (b Backups, err error) {
	if b.State, err = daily.State(ctx); err == nil {
		b.Files, err = daily.Files(ctx)
	}
	return b, err
}

func makeNow(ctx context.Context, daily backup.Daily) error {
	if daily.Keep == 0 {
		return fault.Invalid("", "This server keeps no backups.").Then("Download one, or start Carrel without --backup-keep 0.")
	}
	return daily.Make(context.WithoutCancel(ctx))
}

type backupPages struct{ backup.Daily }

type backupsPage struct {
	Backups
	Dir, KeyFile string
	Keep         int
}

// Size writes a file's size for people.
func (backupsPage) Size(f backup.File) string {
	if f.Size < 1e6 {
		return web.T("%d kB", (f.Size+999)/1000)
	}
	return web.T("%.1f MB", float64(f.Size)/1e6)
}

func (b backupPages) show(v *web.Visit) (err error) {
	page := backupsPage{Keep: b.Keep}
	if page.Backups, err = backups(v.Context(), b.Daily); err != nil {
		return err
	}
	if page.Dir, err = filepath.Abs(b.Dir); err != nil {
		return err
	}
	if key, _ := filepath.Abs(filepath.Join(b.App.DataDir, app.KeyFile)); exists(key) {
		page.KeyFile = key
	}
	return v.Render(pages, "backups", page)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (b backupPages) makeNow(v *web.Visit) error {
	if _, err := v.Once(func() error { return makeNow(v.Context(), b.Daily) }); err != nil {
		return err
	}
	return v.Done(backupsPath, "The backup is made.")
}

func (b backupPages) download(v *web.Visit) error {
	_, err := backup.Write(v.Context(), b.App, v.Download("carrel-"+v.Today().String()+backup.Extension, "application/octet-stream"))
	if err == nil {
		b.App.Log.InfoContext(v.Context(), "backup downloaded")
	}
	return err
}
