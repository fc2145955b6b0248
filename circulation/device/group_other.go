//go:build !unix

package device

// killOwnGroup has nothing to do where there are no process groups.
func killOwnGroup() {}
