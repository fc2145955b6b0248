package failures

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
)

// flooded sends what is past each limit, many at once, to a daemon that dies if it takes more than 400 MiB.
func flooded(t *testing.T, carrel binarytest.Carrel) {
	token := adminToken(t, carrel)
	// Each thread's stack counts towards the limit, used or not, so those are kept small.
	d := serveWithin(t, carrel, "-s 512 && ulimit -d 409600")
	var slow []net.Conn
	for range 200 {
		conn, err := net.Dial("tcp", d.Address)
		check(t, err)
		defer conn.Close()
		fmt.Fprint(conn, "GET /healthz HTTP/1.1\r\nHost: ")
		slow = append(slow, conn)
	}

	aliases := "a0: &a0 [x, x]\n"
	for i := range 40 {
		aliases += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	draft := func(text string) string { return fmt.Sprintf(`{"text": %q}`, text) }
	var group sync.WaitGroup
	for _, excess := range []struct{ pattern, body string }{
		{"POST /titles", draft(strings.Repeat("x", 3<<20))},
		{"GET /titles?q=" + strings.Repeat("x+", 5000), ""},
		{"GET /titles?limit=1000000", ""},
		{"POST /policy/check", draft(aliases)},
		{"POST /policy/check", draft(strings.Repeat("[", 60_000))},
		{"POST /policy/check", draft(strings.Repeat("- ", 30_000))},
		{"POST /policy/check", draft(strings.Repeat("- ["+strings.Repeat("a,", 30_000)+"]\n", 17))},
		{"POST /policy/test", draft(strings.Repeat("{a: ", 15_000))},
		{"POST /policy/check", draft(strings.Repeat("a: b\n", 300_000))},
	} {
		for range 8 {
			group.Go(func() {
				// The daemon may hang up before the client has sent all of too large a body.
				if status, answer, err := d.Call(token, "", excess.pattern, excess.body); err == nil && status != 413 && status != 422 {
					t.Errorf("%.40s %.40s: %d %.200s", excess.pattern, excess.body, status, answer)
				}
			})
		}
	}
	// Hashing all of these passwords at once would take several gigabytes.
	for i := range 200 {
		group.Go(func() {
			response, err := http.PostForm("http://"+d.Address+"/login", url.Values{"name": {fmt.Sprint("nobody", i)}, "password": {"a guess"}})
			if err != nil {
				t.Error(err)
				return
			}
			defer response.Body.Close()
			if !slices.Contains([]int{401, 422, 429, 503}, response.StatusCode) {
				t.Errorf("a wrong login got %s", response.Status)
			}
		})
	}
	group.Wait()
	wantStatus(t, d, "/readyz", http.StatusOK)

	for _, conn := range slow {
		check(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatal("a client that never finished its request was not dropped")
		}
	}
}
