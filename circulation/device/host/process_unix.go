//go:build unix

package host

import (
	"os"
	"syscall"
)

// killGroup ends the programs that a driver started.
func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
