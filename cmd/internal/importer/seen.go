package importer

import (
	"hash/maphash"
)

// seen remembers a number for each of millions of texts, in a few bytes each. It keeps only their 64-bit hashes.
type seen struct {
	seed   maphash.Seed
	values map[uint64]uint32
}

func newSeen() seen { return seen{maphash.MakeSeed(), map[uint64]uint32{}} }

// next returns how many times text has come before.
func (s seen) next(text string) int {
	hash := maphash.String(s.seed, text)
	s.values[hash]++
	return int(s.values[hash]) - 1
}

// first returns the place at which text came before or, if this is the first, 0.
func (s seen) first(text string, place int) int {
	hash := maphash.String(s.seed, text)
	earlier := s.values[hash]
	if earlier == 0 {
		s.values[hash] = uint32(place)
	}
	return int(earlier)
}
