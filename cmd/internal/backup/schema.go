package backup

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// series are the prefixes of Carrel's tables. Each has its versions in the table PREFIX_migrations.
var series = []string{"carrel", "daemon"}

// copied leaves out the versions, which the header has, and SQLite's search index, which triggers fill.
func copied(table string) bool {
	prefix, rest, _ := strings.Cut(table, "_")
	return slices.Contains(series, prefix) && rest != "migrations" && !strings.HasPrefix(table, "carrel_trigrams")
}

// database is one transaction, with what differs between the two kinds.
type database struct {
	*sql.Tx
	ctx      context.Context
	postgres bool
}

type table struct {
	name    string
	columns []column
	// parents are the other tables that it refers to.
	parents []string
}

type column struct {
	name, declared string
	inKey          bool
}

func (c column) holdsBytes() bool { return c.declared == "blob" || c.declared == "bytea" }

const (
	sqliteColumns = `SELECT t.name, c.name, lower(c.type), c.pk > 0 FROM sqlite_schema t, pragma_table_info(t.name) c
		WHERE t.type = 'table' AND t.sql NOT LIKE 'CREATE VIRTUAL%' ORDER BY t.name, c.cid`
	sqliteParents = `SELECT t.name, k."table" FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'`

	inThisSchema    = `t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
	postgresColumns = `SELECT t.relname, a.attname, format_type(a.atttypid, NULL),
		EXISTS (SELECT FROM pg_index i WHERE i.indrelid = t.oid AND i.indisprimary AND a.attnum = ANY (i.indkey))
		FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid
		WHERE ` + inThisSchema + ` AND t.relkind = 'r' AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = '' ORDER BY t.relname, a.attnum`
	postgresParents = `SELECT t.relname, p.relname FROM pg_constraint k JOIN pg_class t ON t.oid = k.conrelid JOIN pg_class p ON p.oid = k.confrelid
		WHERE k.contype = 'f' AND ` + inThisSchema
)

func (d database) either(forSQLite, forPostgres string) string {
	if d.postgres {
		return forPostgres
	}
	return forSQLite
}

// each scans every row of a query into the same places.
func (d database) each(query string, visit func() error, places ...any) error {
	rows, err := d.QueryContext(d.ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(places...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (d database) exec(statement string, args ...any) error {
	_, err := d.ExecContext(d.ctx, statement, args...)
	return err
}

// tables returns each after its parents.
func (d database) tables() ([]table, error) {
	var name, parent string
	var c column
	byName := map[string]table{}
	err := d.each(d.either(sqliteColumns, postgresColumns), func() error {
		if copied(name) {
			byName[name] = table{name: name, columns: append(byName[name].columns, c)}
		}
		return nil
	}, &name, &c.name, &c.declared, &c.inKey)
	if err != nil {
		return nil, err
	}
	err = d.each(d.either(sqliteParents, postgresParents), func() error {
		if t, ours := byName[name]; ours && parent != name {
			t.parents = append(t.parents, parent)
			byName[name] = t
		}
		return nil
	}, &name, &parent)
	if err != nil {
		return nil, err
	}
	return parentsFirst(byName)
}

func parentsFirst(waiting map[string]table) (ordered []table, err error) {
	for len(waiting) > 0 {
		before := len(ordered)
		for _, name := range slices.Sorted(maps.Keys(waiting)) {
			if !slices.ContainsFunc(waiting[name].parents, func(parent string) bool { return waiting[parent].name != "" }) {
				ordered = append(ordered, waiting[name])
				delete(waiting, name)
			}
		}
		if len(ordered) == before {
			return nil, fmt.Errorf("the tables %v refer to each other in a circle", slices.Sorted(maps.Keys(waiting)))
		}
	}
	return ordered, nil
}

func (d database) formats() (map[string]int, error) {
	versions := map[string]int{}
	for _, prefix := range series {
		var version int
		if err := d.QueryRowContext(d.ctx, "SELECT max(version_id) FROM "+prefix+"_migrations").Scan(&version); err != nil {
			return nil, err
		}
		versions[prefix] = version
	}
	return versions, nil
}

func (t table) column(name string) (column, bool) {
	i := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name })
	if i < 0 {
		return column{}, false
	}
	return t.columns[i], true
}

// lastID returns 0 for a table that generates no ids.
func (d database) lastID(t table) (last int64, err error) {
	if _, has := t.column("id"); has {
		err = d.QueryRowContext(d.ctx, d.either(
			// SQLite keeps a sequence up to date only for AUTOINCREMENT. Any other INTEGER key goes on from its highest.
			`SELECT max(coalesce((SELECT seq FROM sqlite_sequence WHERE name = ?1), 0), coalesce((SELECT max(id) FROM `+quoted(t.name)+`
				WHERE EXISTS (SELECT 1 FROM pragma_table_info(?1) WHERE name = 'id' AND type = 'INTEGER')), 0))`,
			"SELECT coalesce(pg_sequence_last_value(pg_get_serial_sequence($1, 'id')::regclass), 0)"), t.name).Scan(&last)
	}
	return last, err
}

func (d database) setLastID(t table, last int64) error {
	if d.postgres {
		return d.exec("SELECT setval(pg_get_serial_sequence($1, 'id'), $2)", t.name, last)
	}
	if err := d.exec("DELETE FROM sqlite_sequence WHERE name = ?", t.name); err != nil {
		return err
	}
	return d.exec("INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)", t.name, last)
}

// quoted takes only names that the database itself has given.
func quoted(names ...string) string { return `"` + strings.Join(names, `", "`) + `"` }
