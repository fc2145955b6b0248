package cli_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/cli"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestTheTestCommandsReachTheirServices(t *testing.T) {
	mail, twilio := outboundtest.NewMailServer(t, outboundtest.MailOptions{}), outboundtest.NewTwilio(t)
	var posts atomic.Int32
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { posts.Add(1) }))
	defer receiver.Close()
	db := "--db=" + testdb.SQLite(t)
	run := func(want int, args ...string) {
		t.Helper()
		if status := cli.Main(append(args, db)); status != want {
			t.Errorf("%v: exit status %d, want %d", args, status, want)
		}
	}
	test := slices.Concat([]string{"notices", "test"}, mail.Flags(), twilio.Flags())
	run(0, append(test, "me@example.org")...)
	run(0, append(test, "+12025550142")...)
	run(0, "webhook", "add", receiver.URL)
	run(0, "webhook", "test", "1")
	if letters, texts := mail.Take(), twilio.Take(); len(letters) != 1 || len(texts) != 1 || posts.Load() != 1 {
		t.Errorf("got %v, %v and %d posts", letters, texts, posts.Load())
	}
	mail.Fail(outboundtest.AtRecipient, 550)
	run(1, append(test, "me@example.org")...)
}
