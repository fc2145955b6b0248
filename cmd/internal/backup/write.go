package backup

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/storage"
)

// Write copies the library as it is at one instant. It holds up no other work.
func Write(ctx context.Context, a *app.App, file io.Writer) (Header, error) {
	return write(ctx, a.DB, a.Library.Now(), file)
}

func write(ctx context.Context, db *daemondb.DB, now time.Time, file io.Writer) (Header, error) {
	options := &sql.TxOptions{ReadOnly: true}
	if db.Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	tx, err := db.Store.DB().BeginTx(ctx, options)
	if err != nil {
		return Header{}, storage.Fault(err)
	}
	defer tx.Rollback() //nolint:errcheck // Nothing was written.
	d, header := database{tx, ctx, db.Postgres}, Header{Version: fileVersion, MadeAt: now.UTC()}
	if err = d.describe(&header); err == nil {
		err = d.write(file, header)
	}
	return header, cmp.Or(ctx.Err(), storage.Fault(err))
}

func (d database) describe(header *Header) (err error) {
	if header.Formats, err = d.formats(); err != nil {
		return err
	}
	return d.QueryRowContext(d.ctx, `SELECT (SELECT count(*) FROM carrel_titles WHERE deleted_at IS NULL),
		(SELECT count(*) FROM carrel_members WHERE removed_at IS NULL), coalesce((SELECT value FROM carrel_key_check), '')`).
		Scan(&header.Titles, &header.Members, &header.KeyCheck)
}

func (d database) write(file io.Writer, header Header) error {
	tables, err := d.tables()
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	packed, _ := gzip.NewWriterLevel(buffered, gzip.BestSpeed) // The level is valid.
	lines, end := json.NewEncoder(packed), section{End: true}
	lines.SetEscapeHTML(false)
	err = lines.Encode(header)
	for i := 0; i < len(tables) && err == nil; i++ {
		err = d.writeTable(lines, tables[i], &end.Rows)
	}
	if err != nil {
		return err
	}
	return cmp.Or(lines.Encode(end), packed.Close(), buffered.Flush())
}

// writeTable goes by the primary key, so that a row that refers to an earlier one of its table comes after it.
func (d database) writeTable(lines *json.Encoder, t table, rows *int64) (err error) {
	start, key := section{Table: t.name}, []string{}
	values, places := make([]any, len(t.columns)), make([]any, len(t.columns))
	for i, c := range t.columns {
		if start.Columns, places[i] = append(start.Columns, c.name), &values[i]; c.inKey {
			key = append(key, c.name)
		}
	}
	if start.LastID, err = d.lastID(t); err != nil {
		return err
	}
	if err := lines.Encode(start); err != nil {
		return err
	}
	query := "SELECT " + quoted(start.Columns...) + " FROM " + quoted(t.name)
	if len(key) > 0 {
		query += " ORDER BY " + quoted(key...)
	}
	return d.each(query, func() error {
		for i, value := range values {
			values[i] = portable(value, t.columns[i])
		}
		*rows++
		return lines.Encode(values)
	}, places...)
}

// portable gives a value the same form whichever database it came from.
func portable(value any, c column) any {
	switch stored := value.(type) {
	case int64:
		if c.declared == "boolean" {
			return stored != 0
		}
	case string:
		if c.holdsBytes() {
			return []byte(stored)
		}
	case []byte:
		if !c.holdsBytes() {
			return string(stored)
		}
		return append([]byte{}, stored...)
	}
	return value
}
