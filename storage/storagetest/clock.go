package storagetest

import (
	"sync/atomic"
	"time"
)

// Clock is a circulation.Clock that stands still until it is set. It is safe for concurrent use.
type Clock struct{ now atomic.Pointer[time.Time] }

// NewClock returns a clock that shows a time.
func NewClock(now time.Time) *Clock {
	c := new(Clock)
	c.Set(now)
	return c
}

// Now returns the time that was last set.
func (c *Clock) Now() time.Time { return *c.now.Load() }

// Set moves the clock to a time, which may be earlier.
func (c *Clock) Set(now time.Time) { c.now.Store(&now) }

// Add moves the clock on.
func (c *Clock) Add(d time.Duration) { c.Set(c.Now().Add(d)) }
