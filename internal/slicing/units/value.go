package units

import "slices"

// A value is the places that an expression may have been read from.
type value []origin

// An origin is one such place, and what was done on the way.
type origin struct {
	*Place
	tie tie
}

// A tie is how much of a place is left in a value. Two ties in a row make the looser one.
type tie uint8

const (
	exact   tie = iota
	shifted     // plus or minus a constant
	alike       // another value of its unit, such as an offset plus a length
	derived     // it was only read, as for a hash or the sum of two variables
)

// A value with more origins than this says little of any, and would make the analysis slow.
const (
	maxOrigins = 64
	maxDerived = 24 // so that these leave room for the others
)

func valueAt(p *Place) value {
	if p == nil {
		return nil
	}
	return value{{p, exact}}
}

// add adds an origin, and reports whether that is news.
func (v *value) add(o origin) bool {
	if o.Place == nil {
		return false
	}
	if i := slices.IndexFunc(*v, func(old origin) bool { return old.Place == o.Place }); i >= 0 {
		closer := o.tie < (*v)[i].tie
		(*v)[i].tie = min(o.tie, (*v)[i].tie)
		return closer
	}
	if len(*v) >= maxOrigins || o.tie == derived && len(*v) >= maxDerived {
		return false
	}
	*v = append(*v, o)
	return true
}

// loosened returns v with no tie closer than t.
func (v value) loosened(t tie) value {
	if t == exact {
		return v
	}
	loose := make(value, len(v))
	for i, o := range v {
		loose[i] = origin{o.Place, max(o.tie, t)}
	}
	return loose
}

// within returns the origins of a part of v, such as its keys.
func (v value) within(name string) (part value) {
	for _, o := range v {
		if o.tie != derived {
			o.Place = o.child(name)
		}
		part.add(o)
	}
	return part
}

// expanded returns v with all that its locals hold.
func (v value) expanded() value {
	if !slices.ContainsFunc(v, func(o origin) bool { return o.isLocal() }) {
		return v
	}
	all := slices.Clone(v)
	for again := true; again; {
		again = false
		for i := 0; i != len(all); i++ { // the list grows
			o, before := all[i], len(all)
			if !o.isLocal() {
				continue
			}
			for outer := o.Place; outer != nil; outer = outer.parent {
				for _, held := range outer.holds {
					if held.tie != derived {
						held.Place = o.moved(outer, held.Place)
					}
					// One that has been passed may have come closer.
					again = all.add(origin{held.Place, max(held.tie, o.tie)}) && len(all) == before || again
					before = len(all)
				}
			}
		}
	}
	return all
}
