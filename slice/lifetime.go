package slice

// This file tells a node's state from its temporaries and its settings by when
// they are made and written. A program first sets itself up and then serves:
// it waits in loops, and its handlers are called. State is made in the first
// phase and changed in the second.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// lifetimes says in which phases a program's code runs.
type lifetimes struct {
	*reach
	inLoop   map[ssa.Instruction]*loop // the innermost loop that waits
	waiting  map[*ssa.Function]bool    // may block, itself or in what it calls
	settles  map[*ssa.Function]bool    // runs during set-up
	serves   map[*ssa.Function]bool
	active   map[*types.TypeName]bool // has a method that is a handler or loops for good
	lasting  map[*types.TypeName]bool // made during set-up
	changed  map[*types.Var]bool      // written while serving
	assigned map[*types.Var]bool      // the same, other than by counting up
	replaced map[*types.Var]bool      // the same, as a whole
}

// A loop is a for statement in which a goroutine waits.
type loop struct {
	ast.Node
	endless bool // it, or a loop around it, does not count its rounds
}

func newLifetimes(r *reach) *lifetimes {
	l := &lifetimes{reach: r, inLoop: make(map[ssa.Instruction]*loop), active: make(map[*types.TypeName]bool)}
	l.findLoops()
	l.findPhases()
	l.findLasting()
	l.findChanged()
	return l
}

// spread returns the functions that run when those in start do, by way of the
// instructions that follow allows.
func (l *lifetimes) spread(start []*ssa.Function, follow func(ssa.Instruction) bool) map[*ssa.Function]bool {
	seen := make(map[*ssa.Function]bool)
	for len(start) > 0 {
		fn := start[0]
		if start = start[1:]; seen[fn] {
			continue
		}
		seen[fn] = true
		for instr := range instructions(fn) {
			if follow(instr) {
				start = append(start, l.started(instr)...)
			}
		}
	}
	return seen
}

// started returns the functions that instr may call or start.
func (l *lifetimes) started(instr ssa.Instruction) []*ssa.Function {
	site, ok := instr.(ssa.CallInstruction)
	if !ok {
		return nil
	}
	if callees := l.callees[site]; callees != nil {
		return callees
	}
	var callbacks []*ssa.Function
	for _, arg := range site.Common().Args {
		if fn := functionOf(arg); fn != nil && !l.handlers[fn] {
			callbacks = append(callbacks, fn)
		}
	}
	return callbacks
}

// blocks reports whether instr itself waits for the network, another goroutine
// or the clock.
func (l *lifetimes) blocks(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		return instr.Op == token.ARROW
	case *ssa.Select, *ssa.Send:
		return true
	case *ssa.Call:
		callee := instr.Call.StaticCallee()
		return l.blocking[instr] || callee != nil && callee.Blocks == nil && (callee.Name() == "Sleep" || callee.Name() == "Wait")
	}
	return false
}

func (l *lifetimes) findLoops() {
	waiting := make(map[*ssa.Function]bool)
	l.waiting = waiting
	waits := func(instr ssa.Instruction) bool {
		_, starts := instr.(*ssa.Go)
		return l.blocks(instr) || !starts && slices.ContainsFunc(l.started(instr), func(fn *ssa.Function) bool { return waiting[fn] })
	}
	for grew := true; grew; {
		grew = false
		for _, fn := range l.functions {
			for instr := range instructions(fn) {
				if !waiting[fn] && waits(instr) {
					waiting[fn], grew = true, true
				}
			}
		}
	}
	for _, fn := range l.functions {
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
			for instr := range instructions(fn) {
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

func (l *lifetimes) addLoop(fn *ssa.Function, loop *loop, body []ssa.Instruction) {
	for _, instr := range body {
		l.inLoop[instr] = loop
	}
	if loop.endless {
		l.activate(fn)
	}
}

func (l *lifetimes) inEndlessLoop(instr ssa.Instruction) bool {
	return l.inLoop[instr] != nil && l.inLoop[instr].endless
}

// activate records that fn, if it is a method, makes its receiver a server.
func (l *lifetimes) activate(fn *ssa.Function) {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if recv := fn.Signature.Recv(); recv != nil && namedOf(recv.Type()) != nil {
		l.active[namedOf(recv.Type()).Origin().Obj()] = true
	}
}

func (l *lifetimes) findPhases() {
	var first, later []*ssa.Function
	for _, fn := range l.functions {
		method := fn.Signature.Recv() != nil
		switch {
		case l.handlers[fn]:
			later = append(later, fn)
			l.activate(fn)
		case method && l.isAPI(fn):
			later = append(later, fn)
			if makers[firstWord(fn.Name())] {
				first = append(first, fn)
			}
		case !method && (l.isAPI(fn) || l.callers[fn] == 0 && fn.Synthetic == "") || fn.Synthetic == "package initializer":
			first = append(first, fn)
		}
		for instr := range instructions(fn) {
			if l.inLoop[instr] != nil || isTimerCall(instr) {
				later = append(later, l.started(instr)...)
			}
		}
	}
	l.settles = l.spread(first, func(instr ssa.Instruction) bool { return !l.inEndlessLoop(instr) })
	l.serves = l.spread(later, func(ssa.Instruction) bool { return true })
}

func isTimerCall(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	return ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().Name() == "AfterFunc"
}

func (l *lifetimes) serving(instr ssa.Instruction) bool {
	return l.serves[instr.Parent()] || l.inLoop[instr] != nil
}

func (l *lifetimes) findLasting() {
	l.lasting = make(map[*types.TypeName]bool)
	made := make(map[*types.TypeName]bool)
	for _, fn := range l.functions {
		for instr := range instructions(fn) {
			named := madeBy(instr)
			if named == nil {
				continue
			}
			obj := named.Origin().Obj()
			made[obj] = true
			// Set-up often runs some of the code that serves, with its temporaries.
			if l.settles[fn] && !l.inEndlessLoop(instr) && (!l.serving(instr) || l.active[obj] || hasLock(named) ||
				makers[firstWord(fn.Name())] && l.takesMessages(named)) {
				l.lasting[obj] = true
			}
		}
	}
	for _, named := range l.named {
		// The zero value is left to a library's user to make.
		if obj := named.Obj(); !made[obj] && (l.active[obj] || l.library[obj.Pkg()] && (obj.Exported() || l.takesMessages(named))) {
			l.lasting[obj] = true
		}
	}
	for _, v := range l.packageVariables() {
		if named := namedOf(v.Type()); named != nil {
			l.lasting[named.Origin().Obj()] = true
		}
	}
}

// takesMessages reports whether a method of t has a message for a parameter.
func (l *lifetimes) takesMessages(t *types.Named) bool {
	for method := range t.Methods() {
		for param := range method.Signature().Params().Variables() {
			if l.isEnvelope(param.Type()) || l.isSent(param.Type()) {
				return true
			}
		}
	}
	return false
}

// madeBy returns the named type of which instr makes instances, or nil.
func madeBy(instr ssa.Instruction) *types.Named {
	var t types.Type
	switch instr := instr.(type) {
	case *ssa.Alloc:
		t = deref(instr.Type())
	case *ssa.MakeSlice:
		t = instr.Type()
	default:
		return nil
	}
	if elem := elementOf(t); elem != nil {
		t = elem
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}

func hasLock(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool {
		path, name := nameOf(field.Type())
		return path == "sync" && (name == "Mutex" || name == "RWMutex")
	})
}

func (p *program) packageVariables() []*types.Var {
	var list []*types.Var
	for _, pkg := range p.packages {
		for _, name := range pkg.Pkg.Scope().Names() {
			if v, ok := pkg.Pkg.Scope().Lookup(name).(*types.Var); ok {
				list = append(list, v)
			}
		}
	}
	return list
}
