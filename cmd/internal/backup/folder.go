package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/storage"
)

// File is a daily backup.
type File struct {
	Name   string    `json:"name"`
	MadeAt time.Time `json:"made_at"`
	Size   int64     `json:"size"`
}

// Extension ends the name of a backup.
const Extension = ".backup"

const nameTime = "2006-01-02T150405Z"

// prefix is the library's own, so that it never deletes the backups of another that shares the folder,
// nor those of one that it has replaced. A restored library keeps it.
func (d Daily) prefix(ctx context.Context) (string, error) {
	var digest string
	err := d.App.DB.NewRaw("SELECT digest FROM carrel_policies WHERE number = 1").Scan(ctx, &digest)
	return fmt.Sprintf("carrel-%.6s-", digest), storage.Fault(err)
}

// Files returns the library's backups in the folder, newest first.
func (d Daily) Files(ctx context.Context) ([]File, error) {
	prefix, err := d.prefix(ctx)
	entries, _ := os.ReadDir(d.Dir) // A folder that cannot be read has none to offer, and fails the next backup.
	files := []File{}
	for _, entry := range slices.Backward(entries) {
		stamp, ours := strings.CutPrefix(entry.Name(), prefix)
		made, nameErr := time.Parse(nameTime+Extension, stamp)
		if info, infoErr := entry.Info(); ours && nameErr == nil && infoErr == nil {
			files = append(files, File{entry.Name(), made, info.Size()})
		}
	}
	return files, err
}

func (d Daily) save(ctx context.Context, now time.Time) error {
	prefix, err := d.prefix(ctx)
	if err != nil {
		return err
	}
	name := prefix + now.UTC().Format(nameTime) + Extension
	if err := os.MkdirAll(d.Dir, 0o700); err != nil {
		return notSaved(filepath.Join(d.Dir, name), err)
	}
	d.dropPartial(prefix)
	if _, err := Save(ctx, d.App, filepath.Join(d.Dir, name)); err != nil {
		return err
	}
	files, err := d.Files(ctx)
	earlier := slices.DeleteFunc(files, func(f File) bool { return f.Name == name })
	for _, old := range earlier[min(max(d.Keep-1, 0), len(earlier)):] {
		if removeErr := os.Remove(filepath.Join(d.Dir, old.Name)); removeErr != nil && !errors.Is(removeErr, fs.ErrNotExist) {
			d.App.LogFault(ctx, "an old backup could not be deleted", removeErr)
		}
	}
	return err
}

// dropPartial deletes what a crash left. A file that is being written has changed within the hour.
func (d Daily) dropPartial(prefix string) {
	entries, _ := os.ReadDir(d.Dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), prefix) && strings.HasSuffix(entry.Name(), partialSuffix) && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(filepath.Join(d.Dir, entry.Name()))
		}
	}
}
