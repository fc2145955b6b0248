//go:build unix

package testdb

import (
	"os"
	"os/exec"
	"syscall"
)

// dropRoot runs a command in dir and, because Postgres refuses to run as root, gives both to nobody.
func dropRoot(command *exec.Cmd, dir string) error {
	const nobody = 65534
	if command.Dir = dir; os.Geteuid() != 0 {
		return nil
	}
	command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	return os.Chown(dir, nobody, nobody)
}
