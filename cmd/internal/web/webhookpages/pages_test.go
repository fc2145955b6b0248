package webhookpages_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestAnAdministratorKeepsAWebhook(t *testing.T) {
	var status atomic.Int32
	types := make(chan string, 100)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var event struct{ Type string }
		if err := json.NewDecoder(r.Body).Decode(&event); err != nil {
			t.Error(err)
		}
		w.WriteHeader(int(status.Load()))
		types <- event.Type
	}))
	t.Cleanup(receiver.Close)
	want := func(wanted string) {
		t.Helper()
		select {
		case got := <-types:
			if got != wanted {
				t.Errorf("got %s, want %s", got, wanted)
			}
		case <-time.After(time.Minute):
			t.Fatalf("no %s came", wanted)
		}
	}
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "university"))
	admin := webtest.As(t, d, role.Admin)

	admin.Post("/admin/webhooks", "url", receiver.URL, "events", "member.aded").Want(422, "Did you mean member.added?")
	path := admin.Post("/admin/webhooks", "url", receiver.URL, "events", "member.added, hold").Want(200, "whsec_").Path
	status.Store(http.StatusNotFound)
	admin.Post(path+"/test").Want(409, "404 Not Found")
	want("webhook.test")

	status.Store(http.StatusOK)
	admin.Post(path, "url", receiver.URL, "events", "member.added", "paused", "yes").Want(200, "Paused")
	librarian := webtest.As(t, d, role.Librarian)
	admin.Get(path).Want(200, "2 events are waiting")
	admin.Post(path + "/retry").Want(200)
	want("member.added")

	librarian.Get(path).Want(403).Lacks("whsec_")
	if code, _ := d.Call(t, d.Token(t, role.Librarian, ""), "POST /webhooks", `{"url": "`+receiver.URL+`"}`); code != http.StatusForbidden {
		t.Errorf("a librarian adding a webhook got %d", code)
	}
	if _, body := d.Call(t, d.Token(t, role.Admin, ""), "GET /webhooks", ""); !strings.Contains(body, receiver.URL) || strings.Contains(body, "whsec_") {
		t.Errorf("the list is %s", body)
	}
	admin.Post(path+"/remove").Want(422, "cannot be undone")
	admin.Post(path+"/remove", "sure", "yes").Want(200, "There are no webhooks")
}
