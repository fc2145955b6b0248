package host

import (
	"os"
	"syscall"
)

func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{HideWindow: true} }

// killGroup has nothing to do where there are no process groups.
func killGroup(*os.Process) {}
