//go:build unix

package device

import (
	"os"
	"syscall"
)

// killOwnGroup ends the driver together with any programs that it started.
func killOwnGroup() {
	if pid := os.Getpid(); syscall.Getpgrp() == pid {
		_ = syscall.Kill(-pid, syscall.SIGKILL)
	}
}
