//go:build unix

package host_test

import (
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/policy/fault"
)

func start(t *testing.T, driver host.Driver) *host.Host {
	t.Helper()
	running, err := host.Start(host.Config{
		Drivers: []host.Driver{driver}, Timeout: 3 * time.Second, CheckEvery: 50 * time.Millisecond, Backoff: 10 * time.Millisecond,
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(running.Close)
	return running
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func await(t *testing.T, running *host.Host, state host.State) (status host.Status) {
	t.Helper()
	eventually(t, "the device is "+string(state), func() bool { status = running.Devices()[0]; return status.State == state })
	return status
}

// gone counts a zombie as gone, since a container may have nobody to reap orphans.
func gone(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
}

func wantProblem(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, fault.Unavailable) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want unavailable: %s", err, want)
	}
}

func TestDriverLostInAJobIsReplaced(t *testing.T) {
	for command, want := range map[string]string{"panic": "the driver stopped (exit status 2)", "hang": "did not answer within 3s"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			running := start(t, driverAs("as-printer"))
			before := await(t, running, host.Ready)
			wantProblem(t, running.Print(t.Context(), "front-printer", order(command)), want)
			after := await(t, running, host.Ready)
			if !gone(before.PID) || after.Restarts != 1 || after.Failures != 1 {
				t.Errorf("before %+v, after %+v", before, after)
			}
			if err := running.Print(t.Context(), "front-printer", order("print")); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestDriverFrozenWhileIdleIsReplaced(t *testing.T) {
	t.Parallel()
	running := start(t, driverAs("as-printer"))
	frozen := await(t, running, host.Ready).PID
	_ = syscall.Kill(frozen, syscall.SIGSTOP)
	eventually(t, "the frozen driver is replaced", func() bool {
		status := running.Devices()[0]
		return gone(frozen) && status.State == host.Ready && status.PID != frozen
	})
}

func TestSlowDeviceIsNotAHungDriver(t *testing.T) {
	t.Parallel()
	running := start(t, driverAs("as-printer"))
	wantProblem(t, running.Print(t.Context(), "front-printer", order("wait for the device")), "the device is slow")
	if status := await(t, running, host.Ready); status.Restarts != 0 || status.Failures != 1 {
		t.Errorf("%+v", status)
	}
}

func TestDriverGetsCleanTextAndNoSecrets(t *testing.T) {
	t.Setenv("CARREL_SECRET", "hunter2")
	running := start(t, driverAs("as-printer"))
	wantProblem(t, running.Print(t.Context(), "front-printer", order("a\x1b\x00e\u0301\xff")), `"a \u00e9\ufffd"`)
	environment := running.Print(t.Context(), "front-printer", order("environment")).Error()
	if !strings.Contains(environment, "PLUGIN_CLIENT_CERT=") || strings.Contains(environment, "hunter2") || strings.Contains(environment, "PATH=") {
		t.Errorf("the driver's environment is %s", environment)
	}
}

func TestDriverRefusesAClientWithoutTheHostsCertificate(t *testing.T) {
	running := start(t, driverAs("as-printer"))
	dir := answer(running.Print(t.Context(), "front-printer", order("socket")))
	sockets, _ := filepath.Glob(filepath.Join(dir, "plugin*"))
	if dir == "" || len(sockets) != 1 {
		t.Fatalf("the sockets in %q are %q", dir, sockets)
	}
	conn, err := tls.Dial("unix", sockets[0], &tls.Config{InsecureSkipVerify: true, NextProtos: []string{"h2"}})
	if err == nil {
		_, err = conn.Read(make([]byte, 1))
		_ = conn.Close()
	}
	if err == nil || !strings.Contains(err.Error(), "certificate required") {
		t.Errorf("got %v", err)
	}
	running.Close()
	if _, err := os.Stat(dir); err == nil {
		t.Error("the socket's folder was left behind")
	}
}

func TestChecksumIsCheckedAtEveryStart(t *testing.T) {
	driver := driverAs("as-printer")
	script := fmt.Appendf(nil, "#!/bin/sh\nexec %q as-printer\n", driver.Program)
	driver.Program, driver.SHA256 = filepath.Join(t.TempDir(), "driver"), fmt.Sprintf("%X", sha256.Sum256(script))
	if err := os.WriteFile(driver.Program, script, 0o700); err != nil {
		t.Fatal(err)
	}
	running := start(t, driver)
	await(t, running, host.Ready)
	wantProblem(t, running.Print(t.Context(), "front-printer", order("panic")), "stopped")
	await(t, running, host.Ready)

	if err := os.WriteFile(driver.Program, append(script, '\n'), 0o700); err != nil {
		t.Fatal(err)
	}
	wantProblem(t, running.Print(t.Context(), "front-printer", order("panic")), "stopped")
	eventually(t, "the changed program is refused", func() bool { return strings.Contains(running.Devices()[0].Problem, "its checksum is") })
}

func TestProgramsThatAreNotDrivers(t *testing.T) {
	missing := driverAs("")
	missing.Program = filepath.Join(t.TempDir(), "absent")
	for want, driver := range map[string]host.Driver{
		"cannot be run": missing, "did not start as a Carrel driver": driverAs("as-stranger"), "did not start within 3s": driverAs("as-mute"),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			running := start(t, driver)
			await(t, running, host.Down)
			wantProblem(t, running.Print(t.Context(), "front-printer", order("print")), want)
		})
	}
}

func TestRestartsBackOff(t *testing.T) {
	driver := driverAs("")
	driver.Program = filepath.Join(t.TempDir(), "absent")
	began := time.Now()
	running := start(t, driver)
	eventually(t, "five restarts", func() bool { return running.Devices()[0].Restarts >= 5 })
	if took, least := time.Since(began), (10+20+40+80+160)*time.Millisecond; took < least {
		t.Errorf("five restarts took %s, want at least %s", took, least)
	}
}

func TestCloseLeavesNoProcess(t *testing.T) {
	running := start(t, driverAs("as-printer"))
	child, err := strconv.Atoi(answer(running.Print(t.Context(), "front-printer", order("start a child"))))
	if err != nil {
		t.Fatal(err)
	}
	driver := running.Devices()[0].PID
	running.Close()
	if !gone(driver) {
		t.Error("the driver outlived Close")
	}
	eventually(t, "the driver's child is gone", func() bool { return gone(child) })
	wantProblem(t, running.Print(t.Context(), "front-printer", order("print")), "the host has closed")
}

func TestKilledHostLeavesNoProcess(t *testing.T) {
	doomed := exec.Command(driverAs("").Program, "as-host")
	output, _ := doomed.StdoutPipe()
	if err := doomed.Start(); err != nil {
		t.Fatal(err)
	}
	var driver, child int
	_, err := fmt.Fscan(output, &driver, &child)
	_ = doomed.Process.Kill()
	_, _ = io.Copy(io.Discard, output)
	_ = doomed.Wait()
	if err != nil {
		t.Fatal(err)
	}
	eventually(t, "the driver and its child are gone", func() bool { return gone(driver) && gone(child) })
}

func TestConfigurationMistakes(t *testing.T) {
	_, err := host.Start(host.Config{Drivers: []host.Driver{{}, {Name: "a", Desk: "d", Program: "p", SHA256: "abc"}, {Name: "a", Desk: "d", Program: "p"}}})
	for _, want := range []string{"has no name", "has no desk", "has no driver", "not a SHA-256 sum", `Two devices are named "a"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
