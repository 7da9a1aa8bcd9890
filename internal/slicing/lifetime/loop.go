package lifetime

// This file finds the loops in which a goroutine waits, for the network, a channel or
// the clock, itself or in what it calls. One that counts its rounds, such as a loop that
// dials each peer, may still be a part of set-up. One that does not is where a node serves.

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A loop is a for statement in which a goroutine waits.
type loop struct {
	ast.Node
	endless bool // it, or a loop around it, does not count its rounds
}

// blocks reports whether instr itself waits for the network, another goroutine
// or the clock.
func (l *Lifetimes) blocks(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		return instr.Op == token.ARROW
	case *ssa.Select, *ssa.Send:
		return true
	case *ssa.Call:
		callee := instr.Call.StaticCallee()
		sleeps := callee != nil && callee.Blocks == nil && (callee.Name() == "Sleep" || callee.Name() == "Wait")
		return sleeps || l.Blocking[instr]
	}
	return false
}

func (l *Lifetimes) findLoops() {
	waiting := make(map[*ssa.Function]bool)
	l.Waiting = waiting
	waits := func(instr ssa.Instruction) bool {
		_, starts := instr.(*ssa.Go)
		return l.blocks(instr) || !starts && slices.ContainsFunc(l.started(instr), func(fn *ssa.Function) bool { return waiting[fn] })
	}
	for grew := true; grew; {
		grew = false
		for _, fn := range l.Functions {
			for instr := range code.Instructions(fn) {
				if !waiting[fn] && waits(instr) {
					waiting[fn], grew = true, true
				}
			}
		}
	}
	for _, fn := range l.Functions {
		if !waiting[fn] || fn.Syntax() == nil {
			continue
		}
		for statement := range ast.Preorder(fn.Syntax()) { // outer loops first
			var counts bool
			switch statement := statement.(type) {
			case *ast.ForStmt:
				counts = statement.Cond != nil && statement.Post != nil
			case *ast.RangeStmt:
				counts = true
			default:
				continue
			}
			var body []ssa.Instruction
			for instr := range code.Instructions(fn) {
				if _, ref := instr.(*ssa.DebugRef); !ref && statement.Pos() <= instr.Pos() && instr.Pos() < statement.End() {
					body = append(body, instr)
					if receive, ok := instr.(*ssa.UnOp); ok && receive.Op == token.ARROW && receive.Pos() == statement.Pos() {
						counts = false // it ranges over a channel
					}
				}
			}
			if slices.ContainsFunc(body, waits) {
				l.addLoop(fn, &loop{statement, !counts || l.inEndlessLoop(body[0])}, body)
			}
		}
	}
}

func (l *Lifetimes) addLoop(fn *ssa.Function, loop *loop, body []ssa.Instruction) {
	for _, instr := range body {
		l.inLoop[instr] = loop
	}
	if loop.endless {
		l.activate(fn)
	}
}

func (l *Lifetimes) inEndlessLoop(instr ssa.Instruction) bool {
	return l.inLoop[instr] != nil && l.inLoop[instr].endless
}
