// Package promises holds the tests that keep each release's programs and data working, and the layout as designed.
//
// Each folder of testdata is what one release recorded, and never changes. To record a new one:
//
//	go test ./cmd/internal/promises -record v2
package promises
