package webhooks

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/members"
)

// posted is one request that a receiver got.
type posted struct {
	http.Header
	path string
	body []byte
	payload
}

// receiver is a webhook's other end, with the library that it listens to.
type receiver struct {
	apptest.Library
	*Service
	t      *testing.T
	url    string
	hook   WithSecret
	mutex  sync.Mutex
	got    []posted
	answer http.HandlerFunc
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func eachReceiver(t *testing.T, test func(*testing.T, *receiver)) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		r := &receiver{Library: library, Service: New(library.App), t: t}
		server := httptest.NewServer(r)
		t.Cleanup(server.Close)
		r.join("before")
		r.url = server.URL
		r.hook = must(r.Add(t.Context(), AddRequest{URL: r.url + "/hook"}))
		test(t, r)
	})
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	got := posted{Header: request.Header, path: request.URL.Path, body: must(io.ReadAll(request.Body))}
	if err := json.Unmarshal(got.body, &got.payload); err != nil {
		r.t.Error(err)
	}
	r.mutex.Lock()
	answer := r.answer
	r.got = append(r.got, got)
	r.mutex.Unlock()
	if answer != nil {
		answer(w, request)
	}
}

func (r *receiver) answerBy(answer http.HandlerFunc) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.answer = answer
}

// answerWith takes headers as names and values in turn.
func (r *receiver) answerWith(status int, headers ...string) {
	r.answerBy(func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
	})
}

// join makes one event, and returns its member's id.
func (r *receiver) join(name string) int64 {
	return must(r.App.Library.AddMember(r.t.Context(), circulation.AddMemberRequest{Details: members.Details{FirstName: name}})).ID
}

// after moves the clock on, delivers, and fails the test unless the requests are about those members, in order.
func (r *receiver) after(wait time.Duration, memberIDs ...int64) (got []posted) {
	r.t.Helper()
	r.Clock.Add(wait)
	if err := r.deliverDue(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var ids []int64
	for _, p := range r.got {
		ids = append(ids, p.Data.MemberID)
	}
	if got, r.got = r.got, nil; !slices.Equal(ids, memberIDs) {
		r.t.Fatalf("the requests were about %v, want %v", ids, memberIDs)
	}
	return got
}

func (r *receiver) request() Request { return Request{r.hook.ID} }

func (r *receiver) state() Webhook { return must(r.Get(r.t.Context(), r.request())) }

func (p posted) signedWith(secret string) bool {
	want := must(sign(secret, p.Get("webhook-id"), must(strconv.ParseInt(p.Get("webhook-timestamp"), 10, 64)), p.body))
	return slices.Contains(strings.Fields(p.Get("webhook-signature")), want)
}
