// Package binarytest builds the real carrel program, and runs it for a test or a benchmark.
package binarytest

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

// Carrel is the program, with the database that it works on.
type Carrel struct {
	path, location, dataDir string
}

// Build compiles the program, which lasts until the test ends.
func Build(t testing.TB) Carrel {
	t.Helper()
	c := Carrel{path: filepath.Join(t.TempDir(), "carrel.exe")}
	build := exec.Command("go", "build", "-o", c.path, "./cmd/carrel")
	build.Dir = testenv.Root(t)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return c
}

// On returns the program set to work on a database.
func (c Carrel) On(t testing.TB, location string) Carrel {
	c.location, c.dataDir = location, t.TempDir()
	return c
}

// Command returns a command that has not been started.
func (c Carrel) Command(args ...string) *exec.Cmd {
	command := exec.Command(c.path, args...)
	command.Env = append(os.Environ(), "CARREL_DB="+c.location, "CARREL_DATA_DIR="+c.dataDir)
	return command
}

// Run runs a command that must succeed, and returns its standard output.
func (c Carrel) Run(t testing.TB, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	command := c.Command(args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("carrel %s: %v\n%s%s", strings.Join(args, " "), err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// Daemon is a running carrel serve.
type Daemon struct {
	*exec.Cmd
	// Address is its host and port.
	Address string
	// Said is what it printed as it started.
	Said string
	log  bytes.Buffer
}

// ServeCommand returns the command for a daemon on a free loopback port.
func (c Carrel) ServeCommand(flags ...string) *exec.Cmd {
	return c.Command(append([]string{"serve", "--listen=127.0.0.1:0", "--log-level=warn"}, flags...)...)
}

var listening = regexp.MustCompile(`listening on (\S+:\d+)`)

// Start starts a daemon, and returns when it is listening. It is killed when the test ends.
func Start(t testing.TB, command *exec.Cmd) (*Daemon, error) {
	d := &Daemon{Cmd: command}
	command.Stderr = &d.log
	stdout, err := command.StdoutPipe()
	if err := cmp.Or(err, command.Start()); err != nil {
		return nil, err
	}
	t.Cleanup(d.Kill)
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		d.Said += lines.Text() + "\n"
		if match := listening.FindStringSubmatch(lines.Text()); match != nil {
			d.Address = match[1]
			return d, nil
		}
	}
	return nil, fmt.Errorf("the daemon stopped: %w\n%s", command.Wait(), &d.log)
}

// Serve is Start for the usual daemon, which must start.
func (c Carrel) Serve(t testing.TB, flags ...string) *Daemon {
	t.Helper()
	d, err := Start(t, c.ServeCommand(flags...))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// Kill ends the daemon with no chance to tidy up.
func (d *Daemon) Kill() {
	_ = d.Process.Kill()
	_ = d.Wait()
}

var client = &http.Client{Timeout: 2 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

// Call makes an API request, such as "POST /checkouts". key, the idempotency key, may be empty.
func (d *Daemon) Call(token, key, pattern, body string) (status int, answer []byte, err error) {
	method, path, _ := strings.Cut(pattern, " ")
	request, err := http.NewRequest(method, "http://"+d.Address+"/api/v1"+path, strings.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Idempotency-Key", key)
	response, err := client.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	return response.StatusCode, answer, err
}
