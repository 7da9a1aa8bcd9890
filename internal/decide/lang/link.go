package lang

// This file names links. A link is a pointer or interface on the way to other variables,
// as lease is to lease.expires, and tells only whether it is nil.
//
// Every path has links, and most are set once and for all. So they keep out of the way: a
// link takes no name from another variable, and is listed for mining only if it is a mode.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// addLinks comes after the role has all its other variables.
func (r *Role) addLinks(runs []*trace.Run) {
	for _, run := range runs {
		for _, own := range run.Roles {
			for _, v := range own.Vars {
				if own.Name == r.Name && model.IsLink(v) {
					r.addLink(own, v)
				}
			}
		}
	}
	for _, link := range r.links {
		if link.isOptional() {
			r.Vars = append(r.Vars, link)
		}
	}
}

func (r *Role) addLink(own *trace.Role, v *trace.Var) {
	// Another run may have the same pointer as a reference.
	if i := slices.IndexFunc(r.named(v.Name), func(old *Var) bool { return old.Name == v.Name }); i >= 0 {
		r.named(v.Name)[i].include(own, v)
		return
	}
	if r.valuesNamed(v.Name) == nil { // or else nothing could name it
		link := newVar(v)
		link.include(own, v)
		r.links = append(r.links, link)
	}
}

// isOptional reports whether a link was ever set, and was also nil other than on the way to that.
func (v *Var) isOptional() bool {
	set, lacked := false, false
	for _, c := range v.columns {
		for i, x := range c.Values {
			first := i == 0 || !value.IsSet(c.Values[i-1])
			setNext := i+1 < len(c.Values) && isOpaque(c.Values[i+1])
			set = set || isOpaque(x)
			if isNil(x) && (!first || !setNext) {
				lacked = true
			}
		}
	}
	return set && lacked
}

// linksNamed returns the link of a name, or else those whose paths end with it.
func (r *Role) linksNamed(name string) (links []*Var) {
	for _, v := range r.links {
		if v.Name == name {
			return []*Var{v}
		}
		if strings.HasSuffix(v.Name, "."+name) || v.Alias != "" && strings.HasSuffix("."+v.Alias, "."+name) {
			links = append(links, v)
		}
	}
	return links
}

// beginning returns the variables that the first n keys of a path may name. A path does
// not go on within a link, since all that was recorded there has a name of its own.
func (r *Role) beginning(keys []*Expr, n int) []*Var {
	if n < len(keys) {
		return r.valuesNamed(pathOf(keys[:n]))
	}
	return r.named(pathOf(keys))
}
