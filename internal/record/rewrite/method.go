package rewrite

// This file lets the recorder call a watched method while the step that wrote holds its lock:
//
//	if !_cutmine.Probing() { l.mu.Lock() }

import (
	"go/ast"
)

// skipLocks keeps the recorder's calls of watched methods from taking locks.
func (r *rewriter) skipLocks() {
	for c := range r.top.Preorder((*ast.CallExpr)(nil)) {
		if r.plan.Locks[c.Node().(*ast.CallExpr).Lparen] {
			r.wrap(c.Parent().Node(), "if !"+r.call("Probing")+" { ", " }")
		}
	}
}
