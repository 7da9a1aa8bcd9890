package watch

// This file finds the links: the pointers and interfaces on the way to variables.
//
// Go often spells "has a lease" as a pointer that is not nil. With lease.expires watched,
// that variable has no value while lease is nil, and so no invariant could speak of those
// states. So lease is recorded too, but only as nil or not nil.

import (
	"errors"
	"fmt"
	"go/types"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// watchLink is watchPath for a pointer or interface of which only the link is wanted.
func (p *Plan) watchLink(obj types.Object, names []string, prefix string) error {
	obj, err := p.asRoot(obj, prefix)
	if err != nil {
		return err
	}
	routes, err := p.routes(obj.Type(), nil, names, prefix)
	if err != nil {
		return err
	}
	for _, r := range routes { // on a tree of their own, so that a failure leaves no empty role
		end, err := p.follow(newPart(obj.Type()), obj, r.hops)
		switch {
		case err != nil:
			return err
		case r.method != nil || r.short || end.inVariable:
			return errors.New("only a field outside any collection, or a package variable, can be watched for nil")
		case !canBeNil(end.typ):
			return fmt.Errorf("a %s is neither a pointer nor an interface", typed.Name(end.typ))
		}
	}
	for _, r := range routes {
		end, _ := p.follow(p.rootOf(obj).part, obj, r.hops)
		end.asked = true
	}
	return nil
}

func canBeNil(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	_, isParameter := types.Unalias(t).(*types.TypeParam)
	return isPointer || types.IsInterface(t) && !isParameter
}

// findLinks marks the links of a root's tree, once that is whole.
func (p *part) findLinks() {
	taken := map[string]bool{"": true} // a reference already tells whether its field is nil
	p.variables(func(at *part, _ *types.Var) { taken[at.variable] = true })
	p.variables(func(at *part, _ *types.Var) { // what lies within a variable is a part of its value
		at.walk(func(within *part, _ *types.Var) { taken[within.path.String()] = true })
	})
	p.walk(func(at *part, _ *types.Var) {
		wanted := false
		at.walk(func(below *part, _ *types.Var) { wanted = wanted || below.asked || below.variable != "" })
		at.link = wanted && canBeNil(at.typ) && at.variable == "" && !taken[at.path.String()]
		if at.link && at.pointee() == at && at.cases == nil {
			at.cases = []*part{} // the recorder follows a link, if only to nothing
		}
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
