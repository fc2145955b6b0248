package daemon

import (
	"cmp"
	"context"
	"path/filepath"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/transfer"
	"github.com/carrel-ils/carrel/policy/fault"
)

// FilesConfig holds the flags of the daily backup.
type FilesConfig struct {
	BackupDir  string `placeholder:"DIR" help:"Where the daily backups go: the folder backups in the data folder, unless given."`
	BackupKeep int    `default:"14" placeholder:"N" help:"How many daily backups to keep (${default}). 0 makes none."`
	BackupAt   string `default:"02:00" placeholder:"HH:MM" help:"When to make it, in the library's time (${default}). One that was missed is made after the next start."`
}

func (d *Daemon) addFiles(context.Context) error {
	config := d.config.Files
	at, err := time.Parse("15:04", config.BackupAt)
	if err != nil {
		return fault.Invalid("backup_at", "%q is not a time of day.", config.BackupAt).Then("Give --backup-at one such as 02:00.")
	}
	if config.BackupKeep < 0 {
		return fault.Invalid("backup_keep", "%d is not a number of backups.", config.BackupKeep).Then("Give --backup-keep 0 or more.")
	}
	daily := backup.Daily{App: d.App, Dir: cmp.Or(config.BackupDir, filepath.Join(d.App.DataDir, "backups")), Keep: config.BackupKeep, Minute: 60*at.Hour() + at.Minute()}
	daily.Start()
	d.API.Add(transfer.Routes(daily)...)
	transfer.AddPages(d.stopping, d.Site, daily)
	return nil
}
