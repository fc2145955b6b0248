package testdb

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

var errNotInstalled = errors.New("PostgreSQL is not installed, and CARREL_TEST_POSTGRES is not set")

// Server is a throwaway Postgres on a private socket. It never outlives the test program.
type Server struct {
	// URL is that of an empty database.
	URL string

	programs, dir string
	settings      []string
	// keeper stops the server and removes its files when lifeline closes, as it does if this program is killed.
	keeper   *exec.Cmd
	lifeline io.Closer
}

// StartPostgres starts a server with full durability for one test, which may stop it and start it again.
func StartPostgres(t testing.TB) *Server {
	t.Helper()
	server, err := newServer()
	need(t, err)
	t.Cleanup(func() {
		_ = server.lifeline.Close()
		_ = server.keeper.Wait()
	})
	return server
}

func newServer(settings ...string) (s *Server, err error) {
	s = &Server{programs: findPrograms(), settings: settings}
	if s.programs == "" {
		return nil, errNotInstalled
	}
	if s.dir, err = os.MkdirTemp("", "carrel-pg-"); err != nil {
		return nil, err
	}
	s.URL = "postgres://carrel@/postgres?host=" + url.QueryEscape(s.dir)
	s.keeper = exec.Command("sh", "-c", `trap '' INT TERM; read _; "$0/pg_ctl" stop -D "$1/data" -m immediate; rm -rf "$1"`, s.programs, s.dir)
	if s.lifeline, err = s.keeper.StdinPipe(); err != nil {
		return nil, err
	}
	if err := cmp.Or(dropRoot(s.keeper, s.dir), s.keeper.Start()); err != nil {
		return nil, err
	}
	if err := s.run("initdb", "--no-sync", "--auth=trust", "--username=carrel", "--encoding=UTF8", "--locale=C"); err != nil {
		return nil, err
	}
	return s, s.Start()
}

func findPrograms() string {
	if runtime.GOOS == "windows" {
		return ""
	}
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if path, err := exec.LookPath("initdb"); err == nil {
		found = append(found, path)
	}
	if len(found) == 0 {
		return ""
	}
	return filepath.Dir(found[len(found)-1])
}

// Start starts the server again after Stop, and waits until it answers.
func (s *Server) Start() error {
	options := fmt.Sprintf("-c listen_addresses='' -c unix_socket_directories='%s' -c max_connections=200 %s", s.dir, strings.Join(s.settings, " "))
	return s.run("pg_ctl", "start", "--wait", "--log", filepath.Join(s.dir, "log"), "--options", options)
}

// Stop ends the server at once, as a crash would.
func (s *Server) Stop() error { return s.run("pg_ctl", "stop", "--wait", "--mode=immediate") }

func (s *Server) run(program string, args ...string) error {
	command := exec.Command(filepath.Join(s.programs, program), append(args, "--pgdata", filepath.Join(s.dir, "data"))...)
	if err := dropRoot(command, s.dir); err != nil {
		return err
	}
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}
