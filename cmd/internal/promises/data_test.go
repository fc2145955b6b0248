package promises

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// answer is what a release said to one request about its sample library.
type answer struct {
	Request string          `json:"request"`
	Body    json.RawMessage `json:"body"`
}

// sample is a release's record of its sample library. The token opens that library alone.
type sample struct {
	Now     time.Time `json:"now"`
	Token   string    `json:"token"`
	Answers []answer  `json:"answers"`
}

func TestStoredDataOpensWhole(t *testing.T) {
	t.Setenv("CARREL_SECRET", "the key of the sample library")
	carrel := binarytest.Build(t)
	for _, folder := range releases(t, func(folder string) { recordData(t, carrel, folder) }) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Run("SQLite file", func(t *testing.T) { opensWhole(t, folder, unpack(t, folder, "library.sqlite.gz")) })
			t.Run("Postgres dump", func(t *testing.T) { opensWhole(t, folder, loadDump(t, folder)) })
			t.Run("backup", func(t *testing.T) {
				testdb.Each(t, func(t *testing.T, location string) {
					carrel.On(t, location).Run(t, "restore", filepath.Join(folder, "library.backup"))
					opensWhole(t, folder, location)
				})
			})
			t.Run("policy file", func(t *testing.T) {
				carrel.On(t, testdb.SQLite(t)).Run(t, "policy", "test", filepath.Join(folder, "scenarios.yaml"))
			})
		})
	}
}

func loadDump(t *testing.T, folder string) string {
	location := testdb.Postgres(t)
	db := must(sql.Open("pgx", location))
	defer db.Close()
	must(db.Exec(string(load(folder, "library.sql.gz"))))
	return location
}

// opensWhole checks that every answer still holds all that it did, and that lending goes on.
func opensWhole(t *testing.T, folder, location string) {
	var then sample
	must(0, json.Unmarshal(load(folder, "sample.json.gz"), &then))
	library := apptest.Open(t, location, "public")
	library.Clock.Set(then.Now)
	daemon := daemontest.Start(t, library)
	for _, a := range then.Answers {
		_, body := daemon.Call(t, then.Token, a.Request, "")
		var want, got any
		must(0, cmp.Or(json.Unmarshal(a.Body, &want), json.Unmarshal([]byte(body), &got)))
		if lost := missing("", want, got); lost != "" {
			t.Errorf("%s: %s", a.Request, lost)
		}
	}
	for _, next := range afterwards {
		if _, body := daemon.Call(t, then.Token, next.request, next.body, "Idempotency-Key", next.key); !strings.Contains(body, next.says) {
			t.Errorf("%s %s: got %s, want %s", next.request, next.body, body, next.says)
		}
	}
}

// missing names the first part of want that got lacks. got may have more fields.
func missing(at string, want, got any) string {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if lost := missing(at+"."+name, value, fields[name]); lost != "" {
				return lost
			}
		}
	case []any:
		items, _ := got.([]any)
		if len(items) != len(want) {
			return fmt.Sprintf("%s has %d items, not %d", at, len(items), len(want))
		}
		for i := range want {
			if lost := missing(fmt.Sprint(at, ".", i), want[i], items[i]); lost != "" {
				return lost
			}
		}
	default:
		if want != got {
			return fmt.Sprintf("%s is %v, not %v", at, got, want)
		}
	}
	return ""
}
