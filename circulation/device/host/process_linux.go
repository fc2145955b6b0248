package host

import "syscall"

// The death signal also ends a driver that is stuck before it watches its
// standard input. It is one that a driver can catch, to end its own children.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
}
