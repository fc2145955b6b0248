package backup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
)

const partialSuffix = ".partial"

// Save writes a backup to a path, readable by its owner alone. The file appears only once it is whole,
// on disk and has been read back. It may replace an earlier backup, but no other file.
func Save(ctx context.Context, a *app.App, path string) (Header, error) {
	if err := replaceable(path); err != nil {
		return Header{}, err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*"+partialSuffix)
	if err != nil {
		return Header{}, notSaved(path, err)
	}
	defer os.Remove(file.Name())
	header, err := Write(ctx, a, file)
	if err == nil {
		err = file.Sync()
	}
	if err == nil {
		_, err = Check(ctx, io.NewSectionReader(file, 0, math.MaxInt64))
	}
	if err = cmp.Or(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return header, notSaved(path, err)
	}
	if folder, openErr := os.Open(filepath.Dir(path)); err == nil && openErr == nil {
		_, _ = folder.Sync(), folder.Close() // Not every system can sync a folder.
	}
	return header, err
}

func replaceable(path string) error {
	info, err := os.Stat(path)
	// SQLite's log can be empty while it is in use.
	ofDatabase := strings.HasSuffix(path, "-wal") || strings.HasSuffix(path, "-shm")
	if err != nil || info.Mode().IsRegular() && !ofDatabase && (info.Size() == 0 || startsAsBackup(path)) {
		return nil
	}
	return fault.New(fault.InvalidFile, "%s exists, and is not a backup.", path).Then("Give the name of a new file.")
}

func startsAsBackup(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = newReader(file)
	return err == nil
}

func notSaved(path string, cause error) error {
	return fault.New(fault.Unavailable, "The backup cannot be written in %s.", filepath.Dir(path)).
		Then("Check that the folder exists, has room, and may be written by this program.").Because(cause)
}
