package backup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
)

// loadEarlier rebuilds the library in a scratch file as its own release kept it, migrates that, and loads a backup of the
// result. So the rows go through the same migrations as a live database's, and no migration needs a second form here.
func loadEarlier(ctx context.Context, a *app.App, file *io.SectionReader, header Header, current map[string]int) error {
	if header.Formats["carrel"] < 1 || header.Formats["daemon"] < 1 {
		return damaged(errors.New("it does not give its formats"))
	}
	_ = os.MkdirAll(a.DataDir, 0o700) // A failure is reported by the next line.
	dir, err := os.MkdirTemp(a.DataDir, "restoring-")
	if err != nil {
		return fault.New(fault.Unavailable, "A backup from an earlier release needs room in %s.", a.DataDir).Then("Name a folder that Carrel may write in with --data-dir. Nothing was changed.").Because(err)
	}
	defer os.RemoveAll(dir)
	inScratch := func(formats map[string]int, work func(*daemondb.DB) error) error {
		db, err := a.DB.OpenScratch(ctx, filepath.Join(dir, "scratch.db"), formats["carrel"], formats["daemon"])
		if err != nil {
			return err
		}
		return cmp.Or(work(db), db.Close())
	}
	if err := inScratch(header.Formats, func(db *daemondb.DB) error { return load(ctx, db, file) }); err != nil {
		return err
	}
	migrated, err := os.Create(filepath.Join(dir, "migrated"+Extension))
	if err != nil {
		return err
	}
	defer migrated.Close()
	if err := inScratch(current, func(db *daemondb.DB) error {
		_, err := write(ctx, db, header.MadeAt, migrated)
		return err
	}); err != nil {
		return err
	}
	size, err := migrated.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	return load(ctx, a.DB, io.NewSectionReader(migrated, 0, size))
}
