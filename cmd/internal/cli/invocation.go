package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
)

// invocation is what a command runs with.
type invocation struct {
	ctx context.Context
	globals
	stdin          io.Reader
	stdout, stderr io.Writer
}

// create runs work on the library, first making the database if there is none. It is for commands that write.
func (in *invocation) create(work func(*app.App) error) error {
	return in.with(app.Options{Location: in.DB}, work)
}

// open is create for commands that only read, where a mistyped path must not look like an empty library.
func (in *invocation) open(work func(*app.App) error) error {
	if !in.databaseExists() {
		return fault.New(fault.Unavailable, "There is no database at %s.", in.DB).Then("Name yours with --db, or start one with carrel serve or carrel import.")
	}
	return in.create(work)
}

func (in *invocation) databaseExists() bool {
	_, err := os.Stat(in.DB)
	return strings.Contains(in.DB, "://") || !errors.Is(err, fs.ErrNotExist)
}

func (in *invocation) with(options app.Options, work func(*app.App) error) error {
	options.DataDir = cmp.Or(options.DataDir, in.DataDir)
	a, err := app.Open(in.ctx, options)
	if err != nil {
		return err
	}
	return cmp.Or(work(a), a.Close())
}

func printJSON[T any](in *invocation, result T) error {
	encoder := json.NewEncoder(in.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

// printTable aligns rows in columns.
func printTable(in *invocation, rows [][]string) error {
	columns := tabwriter.NewWriter(in.stdout, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(columns, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	return columns.Flush()
}
