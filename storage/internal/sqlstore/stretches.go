package sqlstore

import (
	"cmp"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/policy"
)

// storedStretch is a policy.Stretch whose terms are yet to be read.
type storedStretch struct {
	From  time.Time       `json:"from"`
	Cause policy.Cause    `json:"cause"`
	Due   policy.Due      `json:"due"`
	Terms json.RawMessage `json:"terms"`
}

// stretchesText writes instants in UTC, because RFC 3339 cannot hold every zone's offset.
func stretchesText(stretches []policy.Stretch) string {
	stretches = slices.Clone(stretches)
	for i := range stretches {
		stretches[i].From, stretches[i].Due.At = stretches[i].From.UTC(), stretches[i].Due.At.UTC()
	}
	encoded, _ := json.Marshal(stretches) // Only a year past 9999 fails, and requests are held below that.
	return string(encoded)
}

// termsCache spares reading the same few terms again for every loan. Terms are never changed in place.
type termsCache struct {
	mutex sync.Mutex
	read  map[string]policy.Terms
}

func (c *termsCache) stretches(d *decoder, stored string) []policy.Stretch {
	parts := decodeJSON[[]storedStretch](d, stored)
	stretches := make([]policy.Stretch, len(parts))
	for i, part := range parts {
		stretches[i] = policy.Stretch{From: part.From, Cause: part.Cause, Due: part.Due, Terms: c.terms(d, part.Terms)}
	}
	return stretches
}

func (c *termsCache) terms(d *decoder, stored []byte) policy.Terms {
	const mostKept = 500
	c.mutex.Lock()
	defer c.mutex.Unlock()
	terms, kept := c.read[string(stored)]
	if kept {
		return terms
	}
	if err := terms.UnmarshalJSON(stored); err != nil {
		d.err = cmp.Or(d.err, err)
		return terms
	}
	if c.read == nil || len(c.read) == mostKept {
		c.read = map[string]policy.Terms{}
	}
	c.read[string(stored)] = terms
	return terms
}
