package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

type backupCommand struct {
	File string `arg:"" help:"The file to write; - is standard output."`
}

func (c *backupCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) (err error) {
		var header backup.Header
		result := in.stdout
		if c.File == "-" {
			result = in.stderr
			header, err = backup.Write(in.ctx, a, in.stdout)
		} else {
			header, err = backup.Save(in.ctx, a, c.File)
		}
		if err != nil {
			return err
		}
		if header.KeyCheck != "" {
			fmt.Fprintf(in.stderr, "The key for national ids is not in the backup. Keep a copy of %s, apart from it.\n", keyPlace(a))
		}
		_, err = fmt.Fprintf(result, "Backed up %s.\n", contents(header))
		return err
	})
}

func keyPlace(a *app.App) string {
	if os.Getenv("CARREL_SECRET") != "" {
		return "CARREL_SECRET"
	}
	return filepath.Join(a.DataDir, app.KeyFile)
}

func contents(header backup.Header) string {
	return fmt.Sprintf("the library as of %s, with %s and %s", header.MadeAt.Format("2006-01-02 15:04 MST"),
		web.Count(header.Titles, "title", "titles"), web.Count(header.Members, "member", "members"))
}

type restoreCommand struct {
	File   string `arg:"" help:"A file from carrel backup; - is standard input."`
	DryRun bool   `help:"Only check that the backup is whole."`
}

// Run checks the file before it opens the database, so that a damaged one does not even make it.
func (c *restoreCommand) Run(in *invocation) error {
	file, size, cleanUp, err := openSeekable(in, c.File)
	if err != nil {
		return err
	}
	defer cleanUp()
	header, err := backup.Check(in.ctx, io.NewSectionReader(file, 0, size))
	if err != nil {
		return err
	}
	if c.DryRun {
		_, err = fmt.Fprintf(in.stdout, "The backup is whole. It holds %s.\n", contents(header))
		return err
	}
	existed, restored := in.databaseExists(), false
	err = in.create(func(a *app.App) error {
		if _, err := backup.Restore(in.ctx, a, file, size); err != nil {
			return err
		}
		if restored = true; errors.Is(a.Library.CheckSecret(in.ctx), fault.WrongSecret) {
			fmt.Fprintf(in.stderr, "warning: This library holds national ids, and %s is not their key. Put the old library's there: until then no national id can be entered.\n", keyPlace(a))
		}
		_, err := fmt.Fprintf(in.stdout, "Restored %s.\n", contents(header))
		return err
	})
	if !existed && !restored && !errors.Is(err, fault.InvalidInput) {
		_ = os.Remove(in.DB) // It is the empty file that this command made.
	}
	return err
}
