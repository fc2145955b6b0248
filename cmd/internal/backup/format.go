// Package backup copies a whole library into one file, which restores into SQLite or Postgres.
//
// The file is gzip of JSON lines: a [Header]; for each table an object that names it and its columns, then
// an array for each row; and last an object that counts the rows. Tables come after those that they refer to.
// They are found in the database itself, so a new table is covered without a word here.
package backup

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

const fileVersion = 1

// Header describes a backup.
type Header struct {
	Version int       `json:"carrel_backup"`
	MadeAt  time.Time `json:"made_at"`
	// Formats gives the version of each series of migrations.
	Formats map[string]int `json:"formats"`
	// Titles and Members count those that are not deleted or removed.
	Titles  int `json:"titles"`
	Members int `json:"members"`
	// KeyCheck is set if the library holds national ids, whose key is not in the backup.
	KeyCheck string `json:"key_check,omitempty"`
}

// section begins a table or, with End set, ends the file.
type section struct {
	Table   string   `json:"table,omitempty"`
	Columns []string `json:"columns,omitempty"`
	// LastID is the highest id that the table has given out, even to a row that is gone.
	LastID int64 `json:"last_id,omitempty"`

	End  bool  `json:"end,omitempty"`
	Rows int64 `json:"rows,omitempty"`
}

// reader reads the lines of a backup.
type reader struct {
	Header
	lines *bufio.Scanner
}

func newReader(file io.Reader) (*reader, error) {
	const longestLine = 64 << 20
	notBackup := fault.New(fault.InvalidFile, "The file is not a backup that Carrel made, or its start is damaged.").Then("Give a file from carrel backup. Nothing was changed.")
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return nil, notBackup
	}
	r := &reader{lines: bufio.NewScanner(unpacked)}
	r.lines.Buffer(nil, longestLine)
	if !r.lines.Scan() || json.Unmarshal(r.lines.Bytes(), &r.Header) != nil || r.Version == 0 {
		return nil, notBackup
	}
	if r.Version > fileVersion {
		return nil, tooNew()
	}
	return r, nil
}

// walk visits each section and row, and returns nil only for a file that is whole.
func (r *reader) walk(ctx context.Context, begin func(section) error, row func(line []byte) error) error {
	var current section
	var rows int64
	for r.lines.Scan() {
		line, err := r.lines.Bytes(), ctx.Err()
		switch {
		case err != nil:
		case current.End:
			err = damaged(errors.New("it goes on after its end"))
		case bytes.HasPrefix(line, []byte("[")) && current.Table != "":
			rows, err = rows+1, row(line)
		default:
			if current = (section{}); json.Unmarshal(line, &current) != nil || current.End == (current.Table != "") {
				return damaged(errors.New("a line cannot be read"))
			}
			if !current.End {
				err = begin(current)
			}
		}
		if err != nil {
			return err
		}
	}
	if err := r.lines.Err(); err != nil || !current.End || current.Rows != rows {
		return damaged(cmp.Or(err, errors.New("rows are missing")))
	}
	return nil
}

// Check reads a backup to its end, and refuses one that is cut short or fails its checksum.
func Check(ctx context.Context, file io.Reader) (Header, error) {
	r, err := newReader(file)
	if err != nil {
		return Header{}, err
	}
	return r.Header, r.walk(ctx, func(section) error { return nil }, func([]byte) error { return nil })
}

func damaged(cause error) error {
	return fault.New(fault.InvalidFile, "The backup is damaged or incomplete.").Then("Use another copy of it, or an earlier backup. Nothing was changed.").Because(cause)
}

func tooNew() error {
	return fault.New(fault.NewerDatabase, "The backup is from a later release of Carrel.").Then("Upgrade this program. Nothing was changed.")
}
