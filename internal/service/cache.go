package service

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// cache keeps the latest snapshots of the studies in use, up to a size.
// Dropping one changes no answer.
type cache struct {
	mu           sync.Mutex
	snapshots    *simplelru.LRU[string, *snapshot]
	bytes, limit int
	// forget lets go of whatever else holds a study that is dropped.
	forget func(id string)
}

func newCache(limit int, forget func(id string)) *cache {
	c := &cache{limit: limit, forget: forget}
	// The only error is for a size below 1.
	c.snapshots, _ = simplelru.NewLRU(math.MaxInt, func(_ string, snap *snapshot) { c.bytes -= snap.size() })
	return c
}

// size estimates the memory that a snapshot holds.
func (old *snapshot) size() int {
	const perStudy, perStoredByte = 16 << 10, 4
	size := perStudy + perStoredByte*(old.definitionBytes+old.StoredBytes())
	if old.Space.Finite() { // it may list its points
		size += 10_000 * 8 * (3 + len(old.Space.Dims))
	}
	return size
}

// get returns the zero snapshot for a study that is not cached.
func (c *cache) get(id string) *snapshot {
	c.mu.Lock()
	defer c.mu.Unlock()
	if snap, ok := c.snapshots.Get(id); ok {
		return snap
	}
	return &snapshot{}
}

// put keeps the newest snapshot even if it alone is over the limit, since its
// study would otherwise be read whole for every call.
func (c *cache) put(snap *snapshot) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cached, ok := c.snapshots.Peek(snap.head.ID); ok && cached.head.Version >= snap.head.Version {
		return
	}
	c.snapshots.Remove(snap.head.ID)
	c.snapshots.Add(snap.head.ID, snap)
	c.bytes += snap.size()
	for c.bytes > c.limit && c.snapshots.Len() > 1 {
		id, _, _ := c.snapshots.RemoveOldest()
		c.forget(id)
	}
}

func (c *cache) size() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}

func (c *cache) drop(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.snapshots.Remove(id)
	c.forget(id)
}
