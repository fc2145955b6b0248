package api_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// desk is a daemon with the members ann and bob, and the title Emma with the copies e1 and e2.
type desk struct {
	daemontest.Running
	t     *testing.T
	admin string
}

func newDesk(t *testing.T, library apptest.Library, flags ...string) desk {
	d := desk{Running: daemontest.Start(t, library, flags...), t: t}
	d.admin = d.Token(t, role.Admin, "")
	d.want("POST /members", `{"card": "ann", "last_name": "Allen"}`, 201)
	d.want("POST /members", `{"card": "bob", "last_name": "Brown"}`, 201)
	d.want("POST /titles", `{"title": "Emma", "authors": ["Jane Austen"], "isbns": ["0-19-515344-8"], "copies": [{"barcode": "e1"}, {"barcode": "e2"}]}`, 201)
	return d
}

func (d desk) as(token string) desk {
	d.admin = token
	return d
}

// want makes a request, and checks its status and that its answer has each of parts.
func (d desk) want(pattern, body string, status int, parts ...string) {
	d.t.Helper()
	got, answer := d.Call(d.t, d.admin, pattern, body)
	if got != status || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(answer, part) }) {
		d.t.Errorf("%.80s %.80s: got %d %s, want %d with %q", pattern, body, got, answer, status, parts)
	}
}

func TestTheFixedRoutes(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		d.want("POST /policy/versions", `{"text": "extends: public\ntimezone: Asia/Kathmandu"}`, 201)
		d.want("POST /checkouts", `{"card": "ann", "isbn": "9780195153446"}`, 201, `"barcode":"e1"`, `"due":"2027-01-18T23:59:59+05:45"`)
		d.want("POST /checkouts", `{"card": "bob", "barcode": "e1"}`, 409, `"code":"copy_on_loan"`, `"status":409`, "Place a hold")
		d.want("GET /members/ann/loans", "", 200, `"barcode":"e1"`, `"total":1`)
		d.want("GET /members/bob/loans", "", 200, `{"items":[],"total":0}`)
		d.as("").want("GET /titles?q=AUST", "", 200, `"title":"Emma"`, `"authors":["Jane Austen"]`, `"isbn13":"9780195153446"`, `"status":"on_loan"`)
		d.as("").want("GET /copy?copy_id=2", "", 200, `"barcode":"e2"`)
		d.Clock.Add(21 * calendar.Day)
		d.want("POST /checkins", `{"barcode": "e1"}`, 200, `"fine":"1.50"`)
		d.want("POST /payments", `{"card": "ann", "amount": "1.50"}`, 201, `"receipt":1`, `"owes":"0.00"`)
		d.want("GET /verification", "", 200, `"ok":true`)
	})
}

func TestBadInputGetsACodeAndChangesNothing(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		for _, bad := range []struct {
			pattern, body string
			status        int
			says          string
		}{
			{"POST /checkouts", `{"card": "nobody", "barcode": "e1"}`, 404, "member_not_found"},
			{"POST /checkouts", `{"card": "ann", "isbn": "0195153449"}`, 422, "wrong check digit"},
			{"POST /checkouts", `{"card": "a\u0000nn", "barcode": "e1"}`, 422, "NUL"},
			{"POST /checkouts", `{"card": 1, "barcode": "e1"}`, 422, "a string, in quotes"},
			{"POST /checkouts", `{"card": "ann", "barcod": "e1"}`, 422, `no field called \"barcod\"`},
			{"POST /checkouts", `{"card": "ann", "barcode": "e1", "due_at": "soon"}`, 422, "2027-03-01T14:30"},
			{"POST /checkouts", `{"card": "ann", "barcode": "e1"} {}`, 400, "malformed_request"},
			{"POST /checkouts", `card=ann`, 400, "malformed_request"},
			{"POST /checkouts?card=ann", ``, 400, "takes no query"},
			{"POST /titles", "{\"title\": \"\xff\"}", 422, "UTF-8"},
			{"POST /titles", `{"title": "\ud83d"}`, 422, "UTF-8"},
			{"POST /titles", `{"title": "` + strings.Repeat("x", api.LargestBody) + `"}`, 413, "request_too_large"},
			{"POST /titles", `{"title": ` + strings.Repeat("[", 100_000), 400, "malformed_request"},
			{"POST /charges", `{"card": "ann", "amount": "-1.00"}`, 422, "negative"},
			{"POST /charges", `{"card": "ann", "amount": 1.10}`, 422, "a string, in quotes"},
			{"POST /policy/versions", `{"text": "extends: public\ndefaults: {max_laons: 3}"}`, 422, `"line":2`},
			{"POST /policy/test", `{"text": "policy: ./own.yaml"}`, 422, "cannot be read from"},
			{"GET /titles?q=%00", "", 422, "NUL"},
			{"GET /titles?q=%ff", "", 422, "UTF-8"},
			{"GET /titles?q=" + strings.Repeat("x", 501), "", 422, "500 or fewer"},
			{"GET /titles?q=" + strings.Repeat("x", 50_000), "", 431, ""},
			{"GET /titles?limit=201", "", 422, "1 to 200"},
			{"GET /titles?limit=ten", "", 422, "a whole number"},
			{"GET /titles?cursor=x", "", 422, "cursor"},
			{"GET /titles/99", "", 404, "title_not_found"},
			{"GET /members/%00/loans", "", 422, "NUL"},
			{"GET /checkouts", "", 405, "Use POST"},
			{"GET /nowhere", "", 404, "route_not_found"},
		} {
			d.want(bad.pattern, bad.body, bad.status, bad.says)
		}
		d.want("GET /audit", "", 200, `"total":6`)
		d.want("POST /titles", `{"title": "\ud83d\udcda \\ud83d"}`, 201, `📚 \\ud83d`)
	})
}

func TestTheAdviceAboutADroppedClassCanBeFollowed(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	d.want("POST /policy/versions", `{"preset": "university"}`, 409, "class_in_use", `"field":"moves"`, `add to moves one from \"adult\" to a class such as \"student\"`)
	d.want("POST /policy/versions", `{"preset": "university", "moves": [{"from": "adult", "to": "student"}]}`, 201)
}

func TestARepeatedWriteGetsTheFirstAnswer(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		d.Token(t, role.Clerk, "")
		for _, write := range []struct{ pattern, body, otherPattern, otherBody string }{
			{"POST /checkouts", `{"card": "ann", "barcode": "e1"}`, "POST /checkouts", `{"card": "ann", "barcode": "e2"}`},
			{"DELETE /tokens/2", "", "DELETE /tokens/3", ""},
		} {
			answers := make([]string, 8)
			var group sync.WaitGroup
			for i := range answers {
				group.Go(func() {
					answers[i] = fmt.Sprint(d.Call(t, d.admin, write.pattern, write.body, "Idempotency-Key", write.pattern))
				})
			}
			if group.Wait(); len(slices.Compact(answers)) != 1 || answers[0][0] != '2' {
				t.Errorf("%s: %q", write.pattern, answers)
			}
			if status, answer := d.Call(t, d.admin, write.otherPattern, write.otherBody, "Idempotency-Key", write.pattern); status != 422 {
				t.Errorf("%s with the same key: %d %s", write.otherPattern, status, answer)
			}
		}
	})
}

func TestOneKeyServesOneRequestOnAnyRoute(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		const ofSDK, ofDaemon, charge = "POST /charges", "POST /post-fines", `{"card": "bob", "amount": "1"}`
		d.want("PUT /members/ann/role", `{"role": "admin"}`, 200)
		for _, token := range []string{d.admin, d.Token(t, role.Admin, "ann")} {
			want := func(key, pattern, body string, status int) {
				t.Helper()
				if got, answer := d.Call(t, token, pattern, body, "Idempotency-Key", key); got != status || status == 422 && !strings.Contains(answer, "idempotency_key_reused") {
					t.Errorf("%s under %q: got %d %s, want %d", pattern, key, got, answer, status)
				}
			}
			want("first", ofSDK, charge, 201)
			want("first", ofDaemon, "", 422)
			want("first", ofSDK, charge, 201)
			want("second", ofDaemon, "", 200)
			want("second", ofSDK, charge, 422)
			want("refused", "DELETE /tokens/99", "", 404)
			want("refused", ofSDK, charge, 201)
		}
		d.want("GET /ledger", "", 200, `"total":4`)
	})
}

func TestAMembersExportHasTheDaemonsRecordsWithoutTheirSecrets(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		ann := d.as(d.Token(t, role.Member, "ann"))
		ann.want("GET /members/ann/export", "", 200, "Allen", `"daemon":[{"kind":"tokens","fields":{"created_at":"2027-01-04T10:00:00Z","id":"2","name":"test","role":"member"}}]`)
	})
}

func TestTheOpenAPIDocumentHasEveryRouteAndSchema(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	_, text := d.Call(t, "", "GET /openapi.json", "")
	var document struct {
		Paths      map[string]map[string]struct{ OperationID string }
		Components struct{ Schemas map[string]json.RawMessage }
	}
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err, text)
	}
	for _, route := range d.Daemon.API.Routes() {
		if document.Paths[api.Prefix+route.Path][strings.ToLower(route.Method)].OperationID != route.Name {
			t.Errorf("%s %s is missing", route.Method, route.Path)
		}
	}
	for _, reference := range regexp.MustCompile(`#/components/schemas/(\w+)`).FindAllStringSubmatch(text, -1) {
		if document.Components.Schemas[reference[1]] == nil {
			t.Errorf("no schema for %s", reference[0])
		}
	}
}

func TestEverySDKOperationHasARoute(t *testing.T) {
	routes := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public")).Daemon.API.Routes()
	// Events reach other programs as webhooks, and a wrong key as an alert.
	inProcess := []string{"With", "Now", "Deliver", "Backlog", "Unsubscribe", "CheckSecret"}
	for method := range reflect.TypeFor[*circulation.Library]().Methods() {
		if !slices.Contains(inProcess, method.Name) && !slices.ContainsFunc(routes, func(r api.Route) bool { return r.Name == method.Name }) {
			t.Errorf("Library.%s has no route", method.Name)
		}
	}
}
