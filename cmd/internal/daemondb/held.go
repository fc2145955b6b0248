package daemondb

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/storage"
)

// Held is one of the daemon's records about a member.
type Held struct {
	Kind   string            `json:"kind"`
	Fields map[string]string `json:"fields"`
}

// HeldAbout returns a member's rows of every daemon table that has a member_id, so that no new table is forgotten.
// A column with hash or secret in its name is left out.
func (db *DB) HeldAbout(ctx context.Context, memberID int64) (all []Held, err error) {
	query := `SELECT t.name FROM sqlite_schema t JOIN pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name LIKE 'daemon%' AND c.name = 'member_id' ORDER BY 1`
	if db.Postgres {
		query = `SELECT table_name FROM information_schema.columns WHERE table_schema = current_schema() AND table_name LIKE 'daemon%' AND column_name = 'member_id' ORDER BY 1`
	}
	var tables []string
	err, all = db.NewRaw(query).Scan(ctx, &tables), []Held{}
	for i := 0; i < len(tables) && err == nil; i++ {
		var rows []map[string]any
		err = db.NewRaw("SELECT * FROM ? WHERE member_id = ? ORDER BY 1", bun.Ident(tables[i]), memberID).Scan(ctx, &rows)
		for _, row := range rows {
			all = append(all, Held{strings.TrimPrefix(tables[i], "daemon_"), readable(row)})
		}
	}
	return all, storage.Fault(err)
}

func readable(row map[string]any) map[string]string {
	fields := map[string]string{}
	for name, value := range row {
		switch seconds, whole := value.(int64); {
		case value == nil || name == "member_id" || strings.Contains(name, "hash") || strings.Contains(name, "secret"):
		case whole && strings.HasSuffix(name, "_at"):
			fields[name] = time.Unix(seconds, 0).UTC().Format(time.RFC3339)
		default:
			fields[name] = fmt.Sprint(value)
		}
	}
	return fields
}
