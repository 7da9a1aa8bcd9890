// Package lifetime tells a node's state from its temporaries and its settings by
// when they are made and written.
//
// A program first sets itself up and then serves: it waits in loops, and its handlers
// are called. State is made in the first phase and changed in the second:
//
//	n := &node{limit: 10}   // a node lasts, but its limit never changes
//	for m := range inbox {
//		r := &reply{}       // a reply does not last
//		n.term = m.Term     // the term is state
//	}
//
// So it finds the loops that wait (loop.go), spreads the two phases from there over
// the call graph, and sees in which of them each variable is written (change.go).
package lifetime

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/network"
)

// Lifetimes says in which phases a program's code runs.
type Lifetimes struct {
	*network.Reach
	inLoop  map[ssa.Instruction]*loop       // the innermost loop that waits
	Waiting map[*ssa.Function]bool          // may block, itself or in what it calls
	settles map[*ssa.Function]bool          // runs during set-up
	Serves  map[*ssa.Function]bool          // runs while serving
	Active  map[*types.TypeName]bool        // has a method that is a handler or loops for good
	Lasting map[*types.TypeName]bool        // made during set-up
	Changed map[*types.Var]bool             // written while serving
	Changes map[ssa.Value][]ssa.Instruction // the writes that do so, by the address or reference that they go through
}

// Find returns the phases of the program that r is the reach of.
func Find(r *network.Reach) *Lifetimes {
	l := &Lifetimes{Reach: r, inLoop: make(map[ssa.Instruction]*loop), Active: make(map[*types.TypeName]bool)}
	l.findLoops()
	l.findPhases()
	l.findLasting()
	l.findChanged()
	return l
}

// spread returns the functions that run when those in start do, by way of the
// instructions that follow allows.
func (l *Lifetimes) spread(start []*ssa.Function, follow func(ssa.Instruction) bool) map[*ssa.Function]bool {
	seen := make(map[*ssa.Function]bool)
	for len(start) > 0 {
		fn := start[0]
		start = start[1:]
		if seen[fn] {
			continue
		}
		seen[fn] = true
		for instr := range code.Instructions(fn) {
			if follow(instr) {
				start = append(start, l.started(instr)...)
			}
		}
	}
	return seen
}

// started returns the functions that instr may call or start.
func (l *Lifetimes) started(instr ssa.Instruction) []*ssa.Function {
	site, ok := instr.(ssa.CallInstruction)
	if !ok {
		return nil
	}
	if callees := l.Callees[site]; callees != nil {
		return callees
	}
	var callbacks []*ssa.Function
	for _, arg := range site.Common().Args {
		if fn := code.FunctionOf(arg); fn != nil && !l.Handlers[fn] {
			callbacks = append(callbacks, fn)
		}
	}
	return callbacks
}

// activate records that fn, if it is a method, makes its receiver a server.
func (l *Lifetimes) activate(fn *ssa.Function) {
	if recv := code.ReceiverOf(fn); recv != nil {
		l.Active[recv.Obj()] = true
	}
}

// findPhases finds where set-up and serving begin, and spreads each to all that it calls.
// A function may run in both.
func (l *Lifetimes) findPhases() {
	var first, later []*ssa.Function
	for _, fn := range l.Functions {
		method := fn.Signature.Recv() != nil
		switch {
		case l.Handlers[fn]:
			later = append(later, fn)
			l.activate(fn)
		case method && l.IsAPI(fn):
			later = append(later, fn)
			if l.launches(fn) {
				first = append(first, fn)
			}
		case fn.Synthetic == "package initializer", !method && l.isEntry(fn):
			first = append(first, fn)
		}
		for instr := range code.Instructions(fn) {
			if l.inLoop[instr] != nil || isTimerCall(instr) {
				later = append(later, l.started(instr)...)
			}
		}
	}
	l.settles = l.spread(first, func(instr ssa.Instruction) bool { return !l.inEndlessLoop(instr) })
	l.Serves = l.spread(later, func(ssa.Instruction) bool { return true })
}

// launches reports whether the method fn may set a node up: it makes one, starts a
// goroutine, or goes on to serve.
func (l *Lifetimes) launches(fn *ssa.Function) bool {
	for instr := range code.Instructions(fn) {
		if _, starts := instr.(*ssa.Go); starts || l.inEndlessLoop(instr) {
			return true
		}
	}
	return isConstructor(fn, 0)
}

// isEntry reports whether fn is called from outside the program, as main is, or a library's constructor.
func (l *Lifetimes) isEntry(fn *ssa.Function) bool {
	return l.IsAPI(fn) || l.Callers[fn] == 0 && fn.Synthetic == ""
}

func isTimerCall(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	return ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().Name() == "AfterFunc"
}

func (l *Lifetimes) serving(instr ssa.Instruction) bool {
	return l.Serves[instr.Parent()] || l.inLoop[instr] != nil
}

func (l *Lifetimes) findLasting() {
	l.Lasting = make(map[*types.TypeName]bool)
	made := make(map[*types.TypeName]bool)
	for _, fn := range l.Functions {
		for instr := range code.Instructions(fn) {
			named := madeBy(instr)
			if named == nil {
				continue
			}
			obj := named.Origin().Obj()
			made[obj] = true
			if l.makesForGood(instr, named) {
				l.Lasting[obj] = true
			}
		}
	}
	for _, named := range l.Named {
		obj := named.Obj()
		if made[obj] {
			continue
		}
		// The zero value is left to a library's user to make.
		offered := l.Library[obj.Pkg()] && (obj.Exported() || l.TakesMessages(named))
		if l.Active[obj] || offered {
			l.Lasting[obj] = true
		}
	}
	for _, v := range l.PackageVariables {
		if named := code.NamedOf(v.Type()); named != nil {
			l.Lasting[named.Origin().Obj()] = true
		}
	}
}

// makesForGood reports whether the instance of t that instr makes outlasts set-up.
func (l *Lifetimes) makesForGood(instr ssa.Instruction, t *types.Named) bool {
	fn := instr.Parent()
	switch {
	case !l.settles[fn] || l.inEndlessLoop(instr):
		return false
	case !l.serving(instr):
		return true
	case code.ReceiverOf(fn) != nil && !constructs(fn, t):
		return false // unless the receiver keeps it, it serves that one call
	}
	// Set-up often runs some of the code that serves, with its temporaries. So
	// here the type itself must look like a node's.
	return l.Active[t.Origin().Obj()] || code.HasLock(t) || constructs(fn, t) && l.TakesMessages(t)
}

// constructs reports whether fn returns a new t, perhaps in an interface.
func constructs(fn *ssa.Function, t *types.Named) bool {
	if !isConstructor(fn, 0) {
		return false
	}
	result := fn.Signature.Results().At(0).Type()
	return types.IsInterface(result) || code.NamedOf(result) != nil && code.NamedOf(result).Origin() == t.Origin()
}

// TakesMessages reports whether a method of t has a message for a parameter.
func (l *Lifetimes) TakesMessages(t *types.Named) bool {
	for method := range t.Methods() {
		for param := range method.Signature().Params().Variables() {
			if l.IsEnvelope(param.Type()) || l.IsSent(param.Type()) {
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
		t = code.Deref(instr.Type())
	case *ssa.MakeSlice:
		t = instr.Type()
	default:
		return nil
	}
	if elem := code.ElementOf(t); elem != nil {
		t = elem
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}
