package lang

import "github.com/cutmine/cutmine/internal/base/value"

// Filter returns, if e goes over a role, the condition without which a member makes no
// difference to it. The role is then e.Args[0], a Members. Otherwise it returns nil.
//
//	count(raft, p), any, none, one, filter    p
//	all(raft, p)                              !p
//	sum(raft, p ? .x : 0)                     p
func (e *Expr) Filter() *Expr {
	if len(e.Args) == 0 || e.Args[0].Op != Members {
		return nil
	}
	each := e.Args[0].Args[0]
	op := e.Op
	if op == careful {
		op = e.plain
	}
	switch op {
	case "count", "any", "none", "one":
		return each
	case "all":
		return New("!", each)
	case "sum":
		if each = each.AsWritten(); each.Op == If && value.Same(each.Args[2].Value, value.OfInt(0)) {
			return each.Args[0]
		}
	case "filter":
		if each.isMember() && !e.Args[1].Contains(Place) {
			return e.Args[1].withMember(e.N, each)
		}
	}
	return nil
}

// withMember returns the predicate of a closure over the records of members, with the
// variables themselves in the place of the element's fields.
func (e *Expr) withMember(closure int, record *Expr) *Expr {
	return e.Replace(func(n *Expr) *Expr {
		if n = n.AsWritten(); n.Op != Index || n.Args[0].Op != Elem || n.Args[0].N != closure {
			return nil
		}
		for i := 0; i < len(record.Args); i += 2 {
			if value.Same(record.Args[i].Value, n.Args[1].Value) {
				return record.Args[i+1]
			}
		}
		return nil
	})
}
