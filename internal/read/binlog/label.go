package binlog

// This file finds what tells a test's instances apart, for restart.go.
//
// No name is known to be an identity. A label is a number or a string that each instance of
// a role is made with and never changes, and that is not the same in all of them.

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A past is what is known of a variable's earlier values, also from before its run.
type past struct {
	first   value.Value
	varied  bool
	changed int64 // when it last did
}

func (p *past) add(v value.Value, time int64) {
	if !value.IsSet(p.first) {
		p.first = v
	}
	p.varied, p.changed = p.varied || !value.Same(v, p.first), time
}

func (in *instance) hasVaried() bool {
	for _, v := range in.variables {
		if v.varied {
			return true
		}
	}
	return false
}

// written returns when the instance last changed.
func (in *instance) written() (time int64) {
	for _, v := range in.variables {
		time = max(time, v.changed)
	}
	return time
}

// A labelling has the labels of a role.
type labelling struct {
	all    []*model.Var
	shared []*model.Var // without those that no two instances have in common, such as a random ID
	common bool         // some variable would be a label, but is the same in all, and not zero
}

// labels returns those of a life's roles.
func (l *life) labels() map[*model.Role]labelling {
	varies, isGiven, values := map[*model.Var]bool{}, map[*model.Var]bool{}, map[*model.Var]map[uint64]bool{}
	for _, in := range l.instances {
		for _, v := range in.variables {
			varies[v.Var] = varies[v.Var] || v.varied || len(v.Constants) > 0 || !couldName(v.first)
			if varies[v.Var] {
				continue
			}
			if values[v.Var] == nil {
				values[v.Var] = map[uint64]bool{}
			}
			values[v.Var][value.Hash(v.first)], isGiven[v.Var] = true, !isZero(v.first)
		}
	}
	labels := map[*model.Role]labelling{}
	for role, members := range l.members {
		var found labelling
		for _, v := range role.Vars {
			switch different := len(values[v]); {
			case varies[v]:
			case different < 2:
				found.common = found.common || isGiven[v]
			case different < members:
				found.all, found.shared = append(found.all, v), append(found.shared, v)
			default:
				found.all = append(found.all, v)
			}
		}
		labels[role] = found
	}
	return labels
}

func couldName(v value.Value) bool {
	return value.IsNumber(v) || value.IsHash(v) || v.Kind() == value.String && !value.IsReference(v)
}

func isZero(v value.Value) bool {
	return value.Same(v, value.OfInt(0)) || value.Same(v, value.OfUint(0)) || value.Same(v, value.OfString(""))
}

// A badge is what some of an instance's labels come to.
type badge struct {
	role *model.Role
	hash uint64
}

func badgeOf(in *instance, labels []*model.Var) badge {
	b := badge{role: in.member.Role}
	for _, v := range labels {
		b.hash = value.Mix(b.hash, value.Hash(in.firstOf(v)))
	}
	return b
}

func (in *instance) firstOf(v *model.Var) value.Value {
	for _, own := range in.variables {
		if own.Var == v {
			return own.first
		}
	}
	return value.Value{}
}
