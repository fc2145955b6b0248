// Package failures holds the tests that kill, starve and flood the real program, all on loopback.
// They are short by default: -kills 100 runs the long one.
package failures
