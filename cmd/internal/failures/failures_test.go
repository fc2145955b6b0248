package failures

import (
	"bufio"
	"cmp"
	"flag"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

var kills = flag.Int("kills", 8, "how many times to kill the daemon on each database")

func TestFailures(t *testing.T) {
	carrel := binarytest.Build(t)
	t.Run("Killed", func(t *testing.T) {
		testdb.Each(t, func(t *testing.T, location string) { killed(t, carrel.On(t, location)) })
	})
	t.Run("PostgresRestarted", func(t *testing.T) { postgresRestarted(t, carrel) })
	t.Run("ShutDown", func(t *testing.T) { shutDown(t, carrel.On(t, testdb.SQLite(t))) })
	t.Run("Flooded", func(t *testing.T) { flooded(t, carrel.On(t, testdb.SQLite(t))) })
	t.Run("OutOfSpace", func(t *testing.T) { outOfSpace(t, carrel.On(t, testdb.SQLite(t))) })
	t.Run("PostgresOutOfSpace", func(t *testing.T) { postgresOutOfSpace(t, carrel) })
}

func adminToken(t *testing.T, carrel binarytest.Carrel) string {
	return carrel.Run(t, "token", "create", "--role=admin")
}

func killed(t *testing.T, carrel binarytest.Carrel) {
	l := startLoad(t, adminToken(t, carrel), carrel.Serve(t))
	for kill := range *kills {
		l.await(l.answers, 20+kill%13)
		l.daemons[0].Load().Kill()
		l.daemons[0].Store(carrel.Serve(t))
	}
	l.finish()
	carrel.Run(t, "verify")
}

func postgresRestarted(t *testing.T, carrel binarytest.Carrel) {
	server := testdb.StartPostgres(t)
	carrel = carrel.On(t, server.URL)
	var starting errgroup.Group
	daemons := make([]*binarytest.Daemon, 3)
	for i := range daemons {
		starting.Go(func() (err error) {
			daemons[i], err = binarytest.Start(t, carrel.ServeCommand())
			return err
		})
	}
	check(t, starting.Wait())
	l := startLoad(t, adminToken(t, carrel), daemons...)
	for range max(2, *kills/10) {
		l.await(l.answers, 100)
		check(t, server.Stop())
		l.await(l.outages, 10)
		wantStatus(t, daemons[0], "/healthz", http.StatusOK)
		wantStatus(t, daemons[0], "/readyz", http.StatusServiceUnavailable)
		check(t, server.Start())
	}
	l.await(l.answers, 100)
	l.finish()
	wantStatus(t, daemons[0], "/readyz", http.StatusOK)
	carrel.Run(t, "verify")
}

// shutDown stops the daemon while it is waiting for the body of a request.
func shutDown(t *testing.T, carrel binarytest.Carrel) {
	needLinux(t)
	const body = `{"title": "Emma"}`
	token, d := adminToken(t, carrel), carrel.Serve(t)
	conn, err := net.Dial("tcp", d.Address)
	check(t, err)
	defer conn.Close()
	fmt.Fprintf(conn, "POST /api/v1/titles HTTP/1.1\r\nHost: carrel\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n", token, len(body))
	replies := bufio.NewReader(conn)
	_, err = http.ReadResponse(replies, nil)
	check(t, cmp.Or(err, d.Process.Signal(syscall.SIGTERM)))
	for err == nil {
		_, _, err = d.Call(token, "", "GET /lists", "")
	}
	fmt.Fprint(conn, body)
	response, err := http.ReadResponse(replies, nil)
	check(t, cmp.Or(err, d.Wait()))
	if found := carrel.Run(t, "search", "emma"); response.StatusCode != http.StatusCreated || !strings.Contains(found, "Emma") {
		t.Errorf("got %s, and then found %q", response.Status, found)
	}
}

// serveWithin starts a daemon under a limit of the shell's ulimit.
func serveWithin(t *testing.T, carrel binarytest.Carrel, limit string) *binarytest.Daemon {
	needLinux(t)
	command := carrel.ServeCommand()
	command.Path, command.Args = "/bin/sh", append([]string{"sh", "-c", "ulimit " + limit + ` && exec "$@"`, "sh"}, command.Args...)
	d, err := binarytest.Start(t, command)
	check(t, err)
	return d
}

func needLinux(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this needs Linux's signals and limits")
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantStatus(t *testing.T, d *binarytest.Daemon, path string, want int) {
	t.Helper()
	response, err := http.Get("http://" + d.Address + path)
	check(t, err)
	defer response.Body.Close()
	if response.StatusCode != want {
		t.Errorf("%s: got %s, want %d", path, response.Status, want)
	}
}
