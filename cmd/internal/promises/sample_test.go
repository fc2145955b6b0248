package promises

import (
	"encoding/json"
	"net/url"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// step is a request with its idempotency key and part of its answer, or else some days that pass.
type step struct {
	request, body, key, says string
	days                     int
}

const keyedPayment = `{"card": "000001", "amount": "0.40", "method": "card", "reference": "T-17"}`

// history leaves a record of every kind, in most of the states that it can have.
var history = []step{
	{request: "PUT /lists/branch/east", body: `{"name": "East Street"}`},
	{request: "PUT /lists/location/stacks"},
	{request: "POST /members", body: `{"first_name": "Zoë", "last_name": "Sample", "email": "zoe@example.org", "national_id": "A-1", "attributes": {"year": "2"}}`},
	{request: "POST /members", body: `{"card": "b", "last_name": "Second", "class": "child", "max_loans": 9, "branch": "east"}`},
	{request: "POST /members", body: `{"card": "c", "last_name": "Third", "role": "admin"}`},
	{request: "POST /members", body: `{"card": "d", "last_name": "Erased"}`},
	{request: "POST /members/c/replace-card", body: `{"new_card": "c2"}`},
	{request: "POST /titles", body: `{"title": "Émile", "authors": ["Rousseau"], "isbns": ["0195153448"], "copies": [{"barcode": "001", "price": "20", "location": "stacks"}, {"barcode": "002"}, {"barcode": "003", "item_type": "dvd"}, {}]}`},
	{request: "POST /titles", body: `{"title": "Walden", "copies": [{"barcode": "w1", "price": "8"}, {"barcode": "w2"}]}`},
	{request: "POST /copies/delete", body: `{"barcodes": ["w2"]}`},
	{request: "POST /checkouts", body: `{"card": "000001", "barcodes": ["001", "002", "w1"]}`},
	{request: "POST /checkouts", body: `{"card": "d", "barcode": "003"}`},
	{days: 20},
	{request: "POST /checkins", body: `{"barcode": "003"}`},
	{request: "POST /waivers", body: `{"card": "d", "amount": "5.00"}`},
	{request: "POST /members/d/erase"},
	{request: "POST /renewals", body: `{"barcode": "001"}`},
	{request: "POST /holds", body: `{"card": "b", "title_id": 1}`},
	{request: "POST /holds", body: `{"card": "c2", "title_id": 2}`},
	{request: "POST /checkins", body: `{"barcode": "002", "damage": "2"}`},
	{request: "POST /copies/w1/lost"},
	{request: "POST /reversals", body: `{"entry_id": 3, "amount": "0.10"}`},
	{days: 17},
	{request: "POST /checkouts", body: `{"card": "c2", "barcode": "003"}`},
	{request: "POST /payments", body: keyedPayment, key: "payment"},
}

var questions = []string{
	"GET /titles", "GET /titles?q=emil", "GET /copies?deleted=true", "GET /lists", "GET /members", "GET /members/000001", "GET /members/b", "GET /members/c2",
	"GET /loans?state=all", "GET /holds?state=all", "GET /ledger", "GET /receipts/1", "GET /audit?limit=200&action=l", "GET /reports/balances",
	"GET /policy/versions", "GET /policy/explain?barcode=001", "GET /tokens", "GET /verification",
}

// afterwards must hold for every release's library.
var afterwards = []step{
	{request: "POST /payments", body: keyedPayment, key: "payment", says: `"receipt":1`},
	{request: "POST /payments", body: keyedPayment, says: `"receipt":2`},
	{request: "POST /members", body: `{"last_name": "Again", "national_id": "a1"}`, says: "national_id_taken"},
	{request: "POST /members", body: `{"last_name": "Again", "card": "c"}`, says: "card_taken"},
	{request: "POST /members", body: `{"last_name": "New"}`, says: `{"id":5,"card":"000002"`},
	{request: "POST /checkins", body: `{"barcode": "w1"}`, says: `"status":"held"`},
	{request: "GET /verification", says: `"ok":true`},
}

// recordData needs the folder to have its policy.yaml and scenarios.yaml, which are written by hand.
func recordData(t *testing.T, carrel binarytest.Carrel, folder string) {
	file, server := testdb.SQLite(t), testdb.Postgres(t)
	t.Run("making the sample", func(t *testing.T) {
		daemon := daemontest.Start(t, apptest.Open(t, file, "public"))
		made := sample{Token: daemon.Token(t, role.Admin, "")}
		apply := step{request: "POST /policy/versions", body: string(must(json.Marshal(circulation.Draft{Text: string(load(folder, "policy.yaml"))})))}
		for _, s := range append([]step{apply}, history...) {
			if daemon.Clock.Add(time.Duration(s.days) * calendar.Day); s.days > 0 {
				s.request = "POST /catch-up"
			}
			if status, body := daemon.Call(t, made.Token, s.request, s.body, "Idempotency-Key", s.key); status >= 300 {
				t.Fatalf("%s: %s", s.request, body)
			}
		}
		for _, question := range questions {
			_, body := daemon.Call(t, made.Token, question, "")
			made.Answers = append(made.Answers, answer{question, json.RawMessage(body)})
		}
		made.Now = daemon.Clock.Now()
		save(folder, "sample.json.gz", must(json.Marshal(made)))
	})
	save(folder, "library.sqlite.gz", load(filepath.Split(file)))
	backup := filepath.Join(t.TempDir(), "library.backup")
	carrel.On(t, file).Run(t, "backup", backup)
	save(folder, "library.backup", load(filepath.Split(backup)))
	carrel.On(t, server).Run(t, "restore", backup)
	save(folder, "library.sql.gz", dump(t, server))
}

// dump gives a schema's SQL in a form that loads into any other.
func dump(t *testing.T, location string) []byte {
	address := must(url.Parse(location))
	query := address.Query()
	name := query.Get("search_path")
	query.Del("search_path")
	address.RawQuery = query.Encode()
	script := run(t, testenv.Program(t, "pg_dump"), "--no-owner", "--no-privileges", "--inserts", "--schema", name, address.String())
	ofThisServer := regexp.MustCompile(`(?m)^(--.*|\\.*|SET .*|CREATE SCHEMA .*|SELECT pg_catalog.set_config.*)\n|` + name + `\.`)
	return ofThisServer.ReplaceAll([]byte(script), nil)
}
