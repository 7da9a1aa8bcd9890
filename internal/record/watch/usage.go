package watch

// This file asks package units what the code says of the watched variables and of their
// parts. The answer is in each role's description, and so gets into the log.

import (
	"cmp"
	"context"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/typed"
	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/units"
)

// FindUsages adds what the code says of the variables to the roles' specs. A program is
// recorded as well without it.
func (p *Plan) FindUsages(ctx context.Context) {
	if len(p.roles) == 0 {
		return
	}
	if err := p.analyseUsage(ctx); err != nil {
		p.warn("the code does not tell the miner which variables belong together, since reading it failed: %v", err)
	}
}

func (p *Plan) analyseUsage(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	program, err := p.codeOfRoles(ctx)
	if program == nil {
		return err
	}
	var watched []types.Object
	for _, r := range p.roles {
		watched = append(watched, r.roots[0].object)
		for _, m := range r.Methods {
			watched = append(watched, m.Object)
		}
	}
	w := &usageWalk{Analysis: units.New(program, watched), plan: p, seen: map[*units.Place]bool{}}
	var places []map[string]string
	for _, r := range p.roles {
		places = append(places, w.role(r))
	}
	result := w.Describe()
	for i, r := range p.roles {
		r.usage = usageOfRole(places[i], result)
	}
	return nil
}

// codeOfRoles returns the code of the roles' modules as one program, so that a unit
// may span them. It is nil if none of that compiles.
func (p *Plan) codeOfRoles(ctx context.Context) (*code.Program, error) {
	pkgs := slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *packages.Package) bool {
		hasRole := slices.ContainsFunc(p.roles, func(r *Role) bool { return p.ModuleOf(r.pkg) == p.ModuleOf(pkg.Types) })
		return !hasRole || pkg.IllTyped || len(pkg.Syntax) == 0
	})
	if len(pkgs) == 0 {
		return nil, nil
	}
	for _, s := range p.slices { // to build it takes longer than to read it
		lacks := func(pkg *packages.Package) bool { return !slices.Contains(s.packages, pkg) }
		if !slices.ContainsFunc(pkgs, lacks) {
			return s.Program, nil
		}
	}
	if slices.ContainsFunc(pkgs, load.UsesCgo) {
		var err error
		pkgs, err = p.LoadThroughCgo(ctx, pkgs)
		if err != nil {
			return nil, err
		}
	}
	return code.Build(pkgs)
}

// usageOfRole returns the part of a result that is about some variables, given their places.
func usageOfRole(places map[string]string, result units.Result) *logformat.Code {
	c := &logformat.Code{Places: places, Usages: map[string]logformat.Usage{}, Carriers: map[string][]string{}}
	var add func(place string)
	add = func(place string) {
		if _, done := c.Usages[place]; done {
			return
		}
		u := result.Usages[place]
		c.Usages[place] = logformat.Usage(u)
		if carriers := result.Carriers[u.Unit]; carriers != nil {
			c.Carriers[u.Unit] = carriers
		}
		for _, part := range u.Parts {
			add(part)
		}
	}
	for _, place := range places {
		add(place)
	}
	return c
}

// A usageWalk tells an analysis which places are recorded.
type usageWalk struct {
	*units.Analysis
	plan   *Plan
	module string                // of the role at hand
	seen   map[*units.Place]bool // all within them is recorded
}

// role returns the places of a role's variables, by their names.
func (w *usageWalk) role(r *Role) map[string]string {
	w.module = w.plan.ModuleOf(r.pkg)
	places := map[string]string{}
	var find func(at *part, place *units.Place)
	find = func(at *part, place *units.Place) {
		if at.variable != "" && place != nil {
			places[at.variable] = cmp.Or(places[at.variable], place.String())
			c := w.narrow(within{place: place, typ: at.typ, watched: at, refer: at.roles != ""})
			w.RecordVariable(place, c.held())
			w.contents(c)
			return
		}
		if name := at.path.String(); at.link && place != nil {
			places[name] = cmp.Or(places[name], place.String())
			w.RecordVariable(place, typed.Pointee(at.typ))
		}
		for _, f := range at.fields {
			find(f.part, w.Field(place, at.typ, f.index))
		}
		for _, c := range at.cases {
			find(c, place)
		}
		if at.elem != nil {
			find(at.elem, place)
		}
	}
	for _, root := range r.roots {
		var place *units.Place
		if root.isGlobal() {
			place = w.Global(root.object)
		}
		find(root.part, place)
	}
	for _, m := range r.Methods {
		w.RecordVariable(w.Method(m.Object), m.Object.Signature().Results().At(0).Type())
		places[m.Path] = w.Method(m.Object).String()
	}
	return places
}

// A within is a variable or a part of one, on the way down.
type within struct {
	place   *units.Place
	typ     types.Type
	watched *part // which of its parts are; nil for all
	inField bool  // it is, or lies below, a field of an entry
	guess   bool  // an interface lies on the way
	refer   bool  // a pointer to a role is a reference, which has no parts
}

// held returns what c's type holds, behind an atomic or a pointer.
func (c within) held() types.Type { return typed.Pointee(typed.UnwrapAtomic(c.typ)) }

// narrow takes an empty interface for the one type that the code puts into it, if there is one.
func (w *usageWalk) narrow(c within) within {
	if held := w.Held(c.place); typed.IsEmptyInterface(c.held()) && len(held) == 1 {
		c.typ, c.watched = held[0], nil
	}
	return c
}

// maxHeld is how many types an interface may hold for their fields to be listed as its parts.
const maxHeld = 8

// contents records the parts of c, as far as the recorder follows them.
func (w *usageWalk) contents(c within) {
	t := c.held()
	switch {
	case w.isReference(c, c.typ):
		return
	case c.watched != nil && !c.watched.whole:
		c.watched = c.watched.pointee()
	case w.seen[c.place] || c.inField && t != c.typ && typed.HasLock(t):
		return
	default:
		w.seen[c.place], c.watched = true, nil
	}
	if typed.IsNamed(t, "sync", "Map") {
		t = types.NewMap(typed.AtomicValue, typed.AtomicValue)
	}
	switch u := t.Underlying().(type) {
	case *types.Map, *types.Slice, *types.Array:
		w.collection(c, u)
	case *types.Struct:
		w.fields(c, t)
	case *types.Interface:
		w.cases(c, t)
	}
}

// isReference reports whether a t that c is or holds is recorded as a reference.
func (w *usageWalk) isReference(c within, t types.Type) bool {
	return c.refer && w.plan.pointsToRole(typed.UnwrapAtomic(t))
}

// cases records the fields of the structs that an interface may hold.
func (w *usageWalk) cases(c within, iface types.Type) {
	held := w.Held(c.place)
	if typed.HasMethods(iface) {
		held = w.plan.boxes.HeldBy(iface, w.module)
	}
	if len(held) > maxHeld {
		return
	}
	c.guess = true
	for _, each := range held {
		if t := typed.Pointee(each); !w.isReference(c, each) && (!c.inField || !typed.HasLock(t)) {
			w.fields(c, t)
		}
	}
}

// add records a part of c, with its own parts.
func (w *usageWalk) add(c within, name string, part within) {
	if part.place != nil {
		part.inField, part.guess = part.inField || c.inField, c.guess
		part = w.narrow(part)
		w.RecordPart(c.place, name, part.place, part.held())
		w.contents(part)
	}
}

func (w *usageWalk) collection(c within, t types.Type) {
	length := within{place: c.place.Length(), typ: types.Typ[types.Int]}
	w.add(c, logformat.Length, length)
	if code.IsBytes(t) {
		return
	}
	keys := length // a list's are its indexes
	if m, ok := t.(*types.Map); ok {
		keys = within{place: c.place.Keys(), typ: m.Key(), inField: true}
	}
	w.add(c, logformat.Keys, keys)
	elements := within{place: c.place.Elements(), typ: typed.ElementOf(t), refer: c.refer}
	if c.watched != nil {
		elements.watched = c.watched.elem
	}
	if s := typed.StructOf(elements.typ); s == nil || s.NumFields() > 0 { // a set has none
		w.add(c, logformat.Elements, elements)
	}
}

func (w *usageWalk) fields(c within, t types.Type) {
	if !typed.IsOpenStruct(t) {
		return
	}
	s := typed.StructOf(t)
	followed := (&contentWalk{plan: w.plan, module: w.module}).fields(content{guess: c.guess}, s)
	for i := range s.NumFields() {
		f := s.Field(i)
		field := within{place: w.Field(c.place, t, i), typ: f.Type(), inField: true}
		isRecorded := slices.Contains(followed, f)
		if c.watched != nil {
			j := slices.IndexFunc(c.watched.fields, func(each fieldPart) bool { return each.index == i })
			isRecorded = j >= 0
			if isRecorded {
				field.watched = c.watched.fields[j].part
			}
		}
		if !isRecorded || field.place == nil || !hasValue(f.Type()) {
			continue
		}
		w.add(c, f.Name(), field)
		if f.Embedded() {
			w.Promote(c.place, field.place)
		}
	}
}

// hasValue reports whether the recorder logs anything of a t.
func hasValue(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Chan, *types.Signature:
		return false
	}
	return true
}
