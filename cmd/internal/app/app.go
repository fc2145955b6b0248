// Package app holds what every command and every part of the daemon shares: the
// database, the library, the log and the metrics.
package app

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	_ "time/tzdata"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage/postgres"
)

// App is one open library.
type App struct {
	DB *daemondb.DB
	// Library also has the clock: use its Now.
	Library *circulation.Library
	// Log never gets a secret or personal data: no name, card, address, title read or query.
	Log     *slog.Logger
	Metrics *prometheus.Registry
	// DataDir holds the files that are kept outside the database. It may not exist yet.
	DataDir string
	// BaseURL is where people reach the pages, with no slash at its end. Only the daemon sets it.
	BaseURL string

	jobs   []job
	alerts []func(context.Context) ([]Alert, error)
}

// Options say which library to open. Only Location is required.
type Options struct {
	Location, DataDir string
	// Policy is the first one of a new database.
	Policy *policy.Policy
	Clock  circulation.Clock
	Log    *slog.Logger
}

// KeyFile is the name, in DataDir, of the key for national ids.
const KeyFile = "carrel.key"

// Open opens a library, first making it if there is none.
func Open(ctx context.Context, options Options) (*App, error) {
	db, err := daemondb.Open(ctx, options.Location)
	if err != nil {
		return nil, err
	}
	a := &App{DB: db, Log: cmp.Or(options.Log, slog.New(slog.DiscardHandler)), Metrics: prometheus.NewRegistry(), DataDir: dataDir(options)}
	a.Library, err = circulation.New(ctx, newMeteredStore(db.Store, a.Metrics), circulation.Options{Policy: options.Policy, Clock: options.Clock, Secret: a.secret})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return a, nil
}

// Close closes the database.
func (a *App) Close() error { return a.DB.Close() }

func dataDir(options Options) string {
	switch home, err := os.UserConfigDir(); {
	case options.DataDir != "":
		return options.DataDir
	case !postgres.IsURL(options.Location):
		return filepath.Dir(options.Location)
	case err == nil:
		return filepath.Join(home, "carrel")
	}
	return "."
}

func (a *App) secret(mayCreate bool) ([]byte, error) {
	if mayCreate {
		_ = os.MkdirAll(a.DataDir, 0o700) // A failure is reported when the file cannot be made.
	}
	return circulation.SecretFile(filepath.Join(a.DataDir, KeyFile))(mayCreate)
}

// LogFault logs a failure by its code and cause. The message is left out, because it can name a member or a title.
func (a *App) LogFault(ctx context.Context, what string, err error) {
	known := fault.From(err)
	a.Log.ErrorContext(ctx, what, "code", string(known.Code), "cause", known.Unwrap())
}
