package watch

// This file finds the links: the pointers and interfaces on the way to variables.
//
// Go often spells "has a lease" as a pointer that is not nil. With lease.expires watched,
// that variable has no value while lease is nil, and so no invariant could speak of those
// states. So lease is recorded too, but only as nil or not nil.

import (
	"go/types"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// findLinks marks the links of a root's tree, once that is whole.
func (p *part) findLinks() {
	taken := map[string]bool{"": true} // a reference already tells whether its field is nil
	p.variables(func(at *part, _ *types.Var) { taken[at.variable] = true })
	p.walk(func(at *part, _ *types.Var) {
		leadsOn := false
		at.variables(func(*part, *types.Var) { leadsOn = true })
		at.link = leadsOn && (at.elem != nil || at.cases != nil) && !taken[at.path.String()]
	})
}

// links visits each link once, though several cases of an interface may have it.
func (p *part) links(visit func(*part, *types.Var)) {
	seen := map[string]bool{}
	p.walk(func(at *part, field *types.Var) {
		if at.link && !seen[at.path.String()] {
			seen[at.path.String()] = true
			visit(at, field)
		}
	})
}

func (r *Role) describeLinks() (links []logformat.Var) {
	for _, root := range r.roots {
		root.part.links(func(at *part, field *types.Var) {
			declared := root.object
			if field != nil {
				declared = field
			}
			links = append(links, logformat.Var{Name: at.path.String(), Alias: at.path.alias(), Type: typeAsDeclared(at.typ, declared), Link: true})
		})
	}
	return links
}
