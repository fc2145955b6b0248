package backup

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// loader inserts the rows of one table after another, several to a statement.
type loader struct {
	database
	tables []table
	loaded int
	// counters are set last, because Postgres does not roll a sequence back.
	counters []counter

	table   table
	section section
	columns []column
	values  []any
	bytes   int
}

type counter struct {
	table  table
	lastID int64
}

func (l *loader) begin(next section) error {
	if err := l.finish(); err != nil {
		return err
	}
	i := slices.IndexFunc(l.tables, func(t table) bool { return t.name == next.Table })
	if i < 0 || len(next.Columns) == 0 {
		return damaged(fmt.Errorf("this release has no table %.60q", next.Table))
	}
	l.table, l.section, l.columns, l.loaded = l.tables[i], next, nil, l.loaded+1
	for _, name := range next.Columns {
		c, known := l.table.column(name)
		if !known {
			return damaged(fmt.Errorf("the table %s has no column %.60q", next.Table, name))
		}
		l.columns = append(l.columns, c)
	}
	return l.clear()
}

// clear drops what opening the library put in the table. It leaves an empty one alone, for the ledger refuses any deletion.
func (l *loader) clear() error {
	var filled bool
	if err := l.QueryRowContext(l.ctx, "SELECT EXISTS (SELECT 1 FROM "+quoted(l.table.name)+")").Scan(&filled); err != nil || !filled {
		return err
	}
	return l.exec("DELETE FROM " + quoted(l.table.name))
}

func (l *loader) add(line []byte) error {
	var row []json.RawMessage
	if err := json.Unmarshal(line, &row); err != nil || len(row) != len(l.columns) {
		return damaged(fmt.Errorf("a row of %s cannot be read", l.table.name))
	}
	for i, written := range row {
		value, err := decode(written, l.columns[i])
		if err != nil {
			return damaged(fmt.Errorf("a value of %s.%s cannot be read", l.table.name, l.columns[i].name))
		}
		l.values = append(l.values, value)
	}
	// SQLite's driver binds many values slowly, and Postgres gains by fewer round trips.
	mostValues := 200
	if l.postgres {
		mostValues = 5000
	}
	if l.bytes += len(line); len(l.values) >= mostValues || l.bytes > 4<<20 {
		return l.flush()
	}
	return nil
}

func decode(written json.RawMessage, c column) (any, error) {
	switch first := written[0]; {
	case first == 'n':
		return nil, nil
	case first == 't' || first == 'f':
		return first == 't', nil
	case first == '"' && c.holdsBytes():
		data := []byte{}
		err := json.Unmarshal(written, &data)
		return data, err
	case first == '"':
		var text string
		err := json.Unmarshal(written, &text)
		return text, err
	case bytes.ContainsAny(written, ".eE"):
		return strconv.ParseFloat(string(written), 64)
	}
	return strconv.ParseInt(string(written), 10, 64)
}

func (l *loader) flush() error {
	if len(l.values) == 0 {
		return nil
	}
	statement := []byte("INSERT INTO " + quoted(l.table.name) + " (" + quoted(l.section.Columns...) + ") VALUES (")
	for i := range l.values {
		switch {
		case i%len(l.columns) > 0:
			statement = append(statement, ',')
		case i > 0:
			statement = append(statement, "),("...)
		}
		statement = append(statement, l.either("?", "$"+strconv.Itoa(i+1))...)
	}
	err := storage.Fault(l.exec(string(statement)+")", l.values...))
	l.values, l.bytes = l.values[:0], 0
	if err != nil && l.ctx.Err() == nil && !errors.Is(err, fault.Unavailable) {
		// A row that breaks a constraint would otherwise pass for a conflict, and be tried again.
		return damaged(fmt.Errorf("the rows of %s do not fit: %v", l.table.name, cmp.Or(errors.Unwrap(err), err))) //nolint:errorlint // The cause's code must not show through.
	}
	return err
}

// finish completes the table that is being loaded, if there is one.
func (l *loader) finish() error {
	err := l.flush()
	if err == nil && l.section.LastID > 0 {
		l.counters = append(l.counters, counter{l.table, l.section.LastID})
	}
	if err == nil && l.postgres && l.table.name != "" {
		// Without statistics, checking the next table's references could read all of this one for each row.
		err = l.exec("ANALYZE " + quoted(l.table.name))
	}
	return err
}
