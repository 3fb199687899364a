package study

import "math/rand/v2"

// Rand returns the random source for a campaign as it stands.
func (c *Campaign) Rand() *rand.Rand {
	return c.RandAt(0x9e3779b97f4a7c15, uint64(c.Entries.Len()))
}

// RandAt returns the random source for one step of one of a study's streams.
func (s *Study) RandAt(stream, step uint64) *rand.Rand {
	// Seeds and steps are small and close together, so they are mixed first.
	mixer := rand.NewPCG(uint64(*s.Seed), stream)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()+step*0xbf58476d1ce4e5b9))
}
