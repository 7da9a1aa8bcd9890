// Package units finds what a program's code says of its variables: which of them
// may be compared, and what each is tested against and assigned from.
//
// A term and a log index are both a uint64, but no program assigns one to the other.
// So two places share a unit if values flow or are compared between them, as in
// O'Callahan and Jackson's Lackwit. A place is a field, whichever struct it is in, so
//
//	send(Vote{Term: n.term})  …  if m.Term > n.seen { n.seen = m.Term }
//
// gives term, Vote.Term and seen one unit, and nothing need be known of the network.
//
// Each function is read once, into facts between places (frame.go, instruction.go). The
// facts about its parameters are its summary, which is applied anew at each call
// (call.go), so a helper does not join its callers. The rest are closed under
// equivalence for the units (class.go), and followed one way for the evidence (evidence.go).
package units

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A Usage is what the code says of one place. Package model explains the fields.
type Usage struct {
	Unit              string
	Branches          int
	Tested            []string // Go literals
	Compared, Sources []string // places
	Sent, Received    bool
	Lowered           bool
	Parts             map[string]string // places, by the part's name
}

// An Analysis is told which places of a program are recorded, and then describes them.
type Analysis struct {
	program *code.Program
	layout
	recorded map[*Place]*record

	summaries map[*ssa.Function]*summary
	facts     map[fact]bool // those that hold whoever calls
	held      map[*Place][]types.Type
}

// A record is how a place appears in the log.
type record struct {
	typ      types.Type
	variable bool // it is not only a part of one
	parts    map[string]*Place
}

// New reads the functions of a program, given the types and the methods that are watched.
func New(program *code.Program, watched []types.Object) *Analysis {
	a := &Analysis{
		program: program, layout: newLayout(program, watched), recorded: map[*Place]*record{},
		summaries: map[*ssa.Function]*summary{}, facts: map[fact]bool{}, held: map[*Place][]types.Type{},
	}
	a.readFunctions()
	for x := range a.facts {
		if x.relation == assigned && x.b.is(boxed) {
			a.held[x.a] = append(a.held[x.a], a.boxes[x.b])
		}
	}
	a.markEncoded()
	return a
}

// Held returns the types that the code puts into an empty interface or an atomic.Value.
func (a *Analysis) Held(p *Place) []types.Type {
	slices.SortFunc(a.held[p], func(x, y types.Type) int { return cmp.Compare(x.String(), y.String()) })
	return slices.Compact(a.held[p])
}

// RecordVariable says that p is a recorded variable, which holds a t.
func (a *Analysis) RecordVariable(p *Place, t types.Type) { a.record(p, t).variable = true }

// RecordPart says that a recorded place has a part of this name, which holds a t.
func (a *Analysis) RecordPart(of *Place, name string, part *Place, t types.Type) {
	a.record(part, t)
	a.recorded[of].parts[name] = part
}

// Promote gives a recorded struct the parts of one that it embeds, as Go does with fields.
func (a *Analysis) Promote(outer, embedded *Place) {
	parts := a.recorded[outer].parts
	for name, part := range a.recorded[embedded].parts {
		parts[name] = cmp.Or(parts[name], part)
	}
}

func (a *Analysis) record(p *Place, t types.Type) *record {
	if a.recorded[p] == nil {
		a.recorded[p] = &record{typ: t, parts: map[string]*Place{}}
	}
	return a.recorded[p]
}

// A Result is what the code says of the recorded places.
type Result struct {
	Usages map[string]Usage // by place

	// Carriers holds, by unit, the fields of messages that have it. They tie it to
	// the units of another program, at the other end.
	Carriers map[string][]string
}

// Describe returns what the code says of the places that have been recorded.
func (a *Analysis) Describe() Result {
	units, found := a.findUnits(), a.findEvidence()
	result := Result{Usages: map[string]Usage{}, Carriers: units.carriers()}
	for p, r := range a.recorded {
		e := found[p]
		u := Usage{
			Unit: units.of(p), Branches: len(e.conditions), Sent: e.sent, Received: e.received, Lowered: e.lowered,
			Tested: names(e.tested), Compared: names(e.compared), Sources: names(e.sources),
			Parts: map[string]string{},
		}
		for name, part := range r.parts {
			u.Parts[name] = part.String()
		}
		result.Usages[p.String()] = u
	}
	return result
}

func names(places map[*Place]bool) (list []string) {
	for p := range places {
		list = append(list, p.String())
	}
	slices.Sort(list)
	return list
}
