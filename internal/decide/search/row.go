package search

// This file sorts the pieces of a side for a sweep, as a hash join would.
//
// If the sides must have the same term, each term gets a bucket. Within a bucket the
// pieces go by member and then in order, so that a sweep can slide along them:
//
//	bucket of term 2: A 1–3 | B 2–2, B 4–6      bucket of term 4: A 5–6

import (
	"math/bits"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
)

// A row holds the pieces of one of the first two sides: by the values that the
// sides must have in common, then by member, then in order.
type row struct {
	side   int
	tracks []*track
	items  []item
	groups []group
	ranges []ranges // by comparison
}

type item struct {
	blocks.Span
	index int32 // in its track
}

// A group is the items of one member that have the same common values.
type group struct {
	track, bucket int32
	from, to      int32
}

// newRow arranges a side's pieces. Side 0 numbers the buckets, and side 1 leaves
// out the pieces that have none.
func newRow(side int, tracks []*track, common []split, buckets *numbering) *row {
	bucketOf := make([]int32, 0, countPieces(tracks))
	for _, t := range tracks {
		bucket, last := int32(-1), uint64(0)
		for i := range t.pieces {
			hash := uint64(0)
			for _, s := range common {
				hash = hash*31 + value.Hash(t.value(i, s.terms[side]))
			}
			if i == 0 || hash != last {
				bucket, last = buckets.number(hash, side == 0), hash
			}
			bucketOf = append(bucketOf, bucket)
		}
	}
	n := len(buckets.hashes)
	starts := make([]int32, n+1)
	for _, bucket := range bucketOf {
		starts[bucket+1]++
	}
	starts[0] = 0 // those with no bucket
	for b := range n {
		starts[b+1] += starts[b]
	}

	r := &row{side: side, tracks: tracks, items: make([]item, starts[n])}
	owners := make([]int32, len(r.items))
	for owner, t := range tracks {
		for i, bucket := range bucketOf[:len(t.pieces)] {
			if bucket >= 0 {
				r.items[starts[bucket]], owners[starts[bucket]] = item{t.pieces[i], int32(i)}, int32(owner)
				starts[bucket]++
			}
		}
		bucketOf = bucketOf[len(t.pieces):]
	}
	r.groups = make([]group, 0, min(len(r.items), n*len(tracks)))
	i := int32(0)
	for bucket, end := range starts[:n] {
		for i < end {
			g := group{track: owners[i], bucket: int32(bucket), from: i}
			for i < end && owners[i] == owners[g.from] {
				i++
			}
			g.to = i
			r.groups = append(r.groups, g)
		}
	}
	return r
}

// A numbering numbers hashes from 0. It probes linearly, which on a million
// hashes that are already well mixed takes a third of a map's time.
type numbering struct {
	hashes []uint64
	slots  []int32 // 1 more than a number, or 0
}

// newNumbering returns a numbering with room for n hashes.
func newNumbering(n int) *numbering {
	return &numbering{slots: make([]int32, 1<<bits.Len(uint(n+n/2+1)))}
}

// number returns the number of a hash, or -1 if it has none and is not to get one.
func (n *numbering) number(hash uint64, add bool) int32 {
	for i := hash; ; i++ {
		slot := &n.slots[i&uint64(len(n.slots)-1)]
		if *slot == 0 && add {
			n.hashes = append(n.hashes, hash)
			*slot = int32(len(n.hashes))
		}
		if *slot == 0 || n.hashes[*slot-1] == hash {
			return *slot - 1
		}
	}
}

func countPieces(tracks []*track) int {
	pieces := 0
	for _, t := range tracks {
		pieces += len(t.pieces)
	}
	return pieces
}
