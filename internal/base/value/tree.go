package value

// This file holds the entries of a list or a map.
//
// A run keeps every version of a collection, and a log of 10,000 entries may have as many
// versions. Copies would take quadratic space, and comparing two of them linear time. So a
// collection is a search tree that never changes. A new version copies the path to the
// entry that differs, and shares the rest:
//
//	    b            b'
//	   / \          / \        Put(v, d, …) makes b', c' and d
//	  a   c        a   c'
//	                    \
//	                     d
//
// The tree is a treap, in which a key's priority is its hash, and each subtree has the sum
// of its entries' hashes. So equal sets of keys have equal shapes, however they came about,
// and diff skips each pair of subtrees whose sums agree, here a.

// A tree is a persistent treap. The nil tree is empty.
type tree struct {
	key, val    Value
	left, right *tree
	sum         uint64 // of the hashes of every entry in the subtree
	size        uint32
	priority    uint32
}

func newTree(key, val Value, left, right *tree) *tree {
	return new(treeOf(key, val, left, right))
}

func treeOf(key, val Value, left, right *tree) tree {
	h := Hash(key)
	return tree{
		key: key, val: val, left: left, right: right,
		sum:      Mix(h, Hash(val)) + left.hash() + right.hash(),
		size:     uint32(1 + left.len() + right.len()),
		priority: uint32(h),
	}
}

// with returns t's own entry over other children.
func (t *tree) with(left, right *tree) *tree {
	if left == t.left && right == t.right {
		return t
	}
	u := *t
	u.left, u.right = left, right
	for _, child := range [2][2]*tree{{t.left, left}, {t.right, right}} {
		if old, new := child[0], child[1]; old != new { // to read the other would miss the cache
			u.sum += new.hash() - old.hash()
			u.size += uint32(new.len() - old.len())
		}
	}
	return &u
}

func (t *tree) len() int {
	if t == nil {
		return 0
	}
	return int(t.size)
}

func (t *tree) hash() uint64 {
	if t == nil {
		return 0
	}
	return t.sum
}

func (t *tree) get(key Value) Value {
	for t != nil {
		switch {
		case Same(key, t.key):
			return t.val
		case t.size == 1: // to compare two strings would read them both
			return Value{}
		case Compare(key, t.key) < 0:
			t = t.left
		default:
			t = t.right
		}
	}
	return Value{}
}

// put and remove leave what was at the key in old, if anything was.
func (t *tree) put(key, val Value, old *Value) *tree {
	if t == nil {
		return newTree(key, val, nil, nil)
	}
	c := Compare(key, t.key)
	if c == 0 {
		*old = t.val
	}
	switch {
	case c == 0 && Same(val, t.val):
		return t
	case c == 0:
		return newTree(key, val, t.left, t.right)
	case uint32(Hash(key)) > t.priority:
		left, _, right := t.split(key)
		return newTree(key, val, left, right)
	case c < 0:
		return t.with(t.left.put(key, val, old), t.right)
	}
	return t.with(t.left, t.right.put(key, val, old))
}

func (t *tree) remove(key Value, old *Value) *tree {
	if t == nil {
		return nil
	}
	switch c := Compare(key, t.key); {
	case c < 0:
		return t.with(t.left.remove(key, old), t.right)
	case c > 0:
		return t.with(t.left, t.right.remove(key, old))
	}
	*old = t.val
	return join(t.left, t.right)
}

// split returns the entries before key, the value at it, and the entries after.
func (t *tree) split(key Value) (left *tree, at Value, right *tree) {
	if t == nil {
		return nil, Value{}, nil
	}
	switch c := Compare(key, t.key); {
	case c < 0:
		left, at, right = t.left.split(key)
		return left, at, t.with(right, t.right)
	case c > 0:
		left, at, right = t.right.split(key)
		return t.with(t.left, left), at, right
	}
	return t.left, t.val, t.right
}

// join returns the entries of both; every key of left is before all of right.
func join(left, right *tree) *tree {
	switch {
	case left == nil:
		return right
	case right == nil:
		return left
	case left.priority >= right.priority:
		return left.with(left.left, join(left.right, right))
	}
	return right.with(join(left, right.left), right.right)
}

// build returns a tree of the entries, which are sorted by key. It reuses the
// subtrees of like that have the same entries.
func build(entries []Entry, like *tree) *tree {
	if len(entries) == 0 {
		return nil
	}
	if like == nil {
		return buildIn(make([]tree, len(entries)), entries)
	}
	top, best := highest(entries)
	e := entries[top]
	for like != nil && like.priority > best { // entries that are gone
		if Compare(e.Key, like.key) < 0 {
			like = like.left
		} else {
			like = like.right
		}
	}
	if like == nil || !Same(like.key, e.Key) {
		return newTree(e.Key, e.Val, build(entries[:top], like), build(entries[top+1:], like))
	}
	left, right := build(entries[:top], like.left), build(entries[top+1:], like.right)
	if Same(like.val, e.Val) {
		return like.with(left, right)
	}
	return newTree(e.Key, e.Val, left, right)
}

// buildIn makes a new tree in one allocation, which has a node for each entry.
func buildIn(nodes []tree, entries []Entry) *tree {
	if len(entries) == 0 {
		return nil
	}
	top, _ := highest(entries)
	left, right := buildIn(nodes[1:], entries[:top]), buildIn(nodes[1+top:], entries[top+1:])
	nodes[0] = treeOf(entries[top].Key, entries[top].Val, left, right)
	return &nodes[0]
}

// highest returns the place and the priority of the entry that belongs on top.
func highest(entries []Entry) (top int, priority uint32) {
	for i, e := range entries {
		if p := uint32(Hash(e.Key)); p > priority {
			top, priority = i, p
		}
	}
	return top, priority
}

func (t *tree) each(yield func(key, val Value) bool) bool {
	for ; t != nil; t = t.right {
		if t.left != nil && !t.left.each(yield) || !yield(t.key, t.val) {
			return false
		}
	}
	return true
}
