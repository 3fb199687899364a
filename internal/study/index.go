package study

import (
	"cmp"
	"iter"
	"slices"

	"github.com/tidwall/btree"
)

// Index is some of a campaign's entries, in an order. It is a tree that the
// campaign's versions share, so that a change costs little however many trials there are.
type Index struct {
	tree  *btree.BTreeG[*Entry]
	keeps func(*Entry) bool
}

// treeOptions: a tree is only ever changed before its campaign is shared.
var treeOptions = btree.Options{NoLocks: true, Degree: 16}

func newIndex(keeps func(*Entry) bool, order func(a, b *Entry) int) Index {
	return Index{btree.NewBTreeGOptions(func(a, b *Entry) bool { return order(a, b) < 0 }, treeOptions), keeps}
}

func byID(a, b *Entry) int { return cmp.Compare(a.ID, b.ID) }

func byArrival(a, b *Entry) int { return cmp.Or(cmp.Compare(a.Arrival, b.Arrival), byID(a, b)) }

func bestFirst(a, b *Entry) int {
	if order := slices.Compare(b.Utilities, a.Utilities); order != 0 {
		return order
	}
	return byArrival(a, b)
}

// replace takes before out, unless it is nil, and puts after in.
func (x Index) replace(before, after *Entry) {
	if before != nil && x.keeps(before) {
		x.tree.Delete(before)
	}
	if x.keeps(after) {
		x.tree.Set(after)
	}
}

// Len returns the number of entries.
func (x Index) Len() int { return x.tree.Len() }

// At returns the entry at a position, or nil if there is none.
func (x Index) At(i int) *Entry {
	e, _ := x.tree.GetAt(i)
	return e
}

// Slice returns all the entries.
func (x Index) Slice() []*Entry { return x.tree.Items() }

// Forward yields the entries in order.
func (x Index) Forward() iter.Seq[*Entry] { return x.tree.Scan }

// Backward yields the entries from the last to the first.
func (x Index) Backward() iter.Seq[*Entry] { return x.tree.Reverse }

// Any reports whether some entry passes the test.
func (x Index) Any(test func(*Entry) bool) bool {
	for e := range x.Forward() {
		if test(e) {
			return true
		}
	}
	return false
}

// Where returns the entries that pass the test.
func (x Index) Where(test func(*Entry) bool) (kept []*Entry) {
	for e := range x.Forward() {
		if test(e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// from yields the entries that do not come before the pivot.
func (x Index) from(pivot *Trial) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) { x.tree.Ascend(&Entry{Trial: pivot}, yield) }
}
