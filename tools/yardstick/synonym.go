package main

// This file gives one spelling to the names that a program has twice, so that a row
// which uses one can give a wanted invariant which uses the other:
//
//	a.server.id and a.id             a member keeps a copy of its node's name
//	.index and #, within a.pieces    an entry keeps a copy of its key
//
// The runs must show that the two are always the same.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// synonyms holds what the runs show of such names.
type synonyms struct {
	names map[variable][]string // of a variable that never changes: its value on each member, by run and node
	keys  map[variable]string   // of a collection: the field of its entries that repeats their key
}

func synonymsOf(runs []*trace.Run) synonyms {
	s := synonyms{names: map[variable][]string{}, keys: map[variable]string{}}
	changes := map[variable]bool{}
	for _, run := range runs {
		for _, role := range run.Roles {
			for _, v := range role.Vars {
				of := variable{role.Name, v.Name}
				for _, m := range role.Members {
					values := slices.DeleteFunc(slices.Clone(m.Column(v).Values), func(x value.Value) bool { return !value.IsSet(x) })
					if len(values) == 0 {
						continue
					}
					last := values[len(values)-1]
					changes[of] = changes[of] || last.Kind() != value.String || len(slices.CompactFunc(values, value.Same)) > 1
					s.names[of] = append(s.names[of], run.Nodes[m.Node].Name+" "+value.Text(last))
					s.learnKey(of, last)
				}
			}
		}
	}
	for v, names := range s.names {
		slices.Sort(names)
		if s.names[v] = slices.Compact(names); changes[v] {
			delete(s.names, v)
		}
	}
	return s
}

// learnKey notes the field that has the key in each entry of a collection. It keeps "" once there is none.
func (s synonyms) learnKey(v variable, collection value.Value) {
	const fewEntries = 2
	if !value.IsCollection(collection) || collection.Len() <= fewEntries {
		return
	}
	counts := map[string]int{}
	for key, entry := range collection.All() {
		for field, x := range entry.All() {
			if value.Same(x, key) {
				counts[value.Text(field)]++
			}
		}
	}
	found := ""
	known, isKnown := s.keys[v]
	for field, n := range counts {
		isFirst := !isKnown && (found == "" || field < found)
		if n == collection.Len() && (field == known || isFirst) {
			found = field
		}
	}
	s.keys[v] = found
}

// respell writes a part of an invariant with the first of each set of synonyms.
func (rd reader) respell(inv *lang.Invariant, part *lang.Expr) *lang.Expr {
	variableOf := func(e *lang.Expr) (variable, bool) {
		if e.Op != lang.Field || e.N >= len(inv.Names) {
			return variable{}, false
		}
		if beyond := e.Sources(); len(beyond) == 1 {
			return variable{beyond[0].Role, beyond[0].Var}, true
		}
		return variable{inv.Names[e.N].Role, e.Name}, true
	}
	return rd.promoted.shorten(part).Replace(func(e *lang.Expr) *lang.Expr {
		if e.Op == "map" {
			if v, ok := variableOf(e.Args[0]); ok && rd.synonyms.keys[v] != "" && e.Args[0].IsOnly(value.List) {
				return byKeys(e, rd.synonyms.keys[v])
			}
		}
		v, ok := variableOf(e)
		if names := rd.synonyms.names[v]; !ok || !differByNode(names) {
			return nil
		}
		role := inv.Names[e.N].Role
		own := rd.field(role, func(name string) bool {
			return slices.Equal(rd.synonyms.names[variable{role, name}], rd.synonyms.names[v])
		})
		if own == nil {
			return nil
		}
		return own.Of(e.N)
	})
}

// differByNode reports whether some names, each after that of its node, are not all one.
func differByNode(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, text, _ := strings.Cut(name, " ")
		return !strings.HasSuffix(names[0], " "+text)
	})
}

// byKeys rewrites a closure over a list's elements as one over its keys, which a field repeats.
func byKeys(closure *lang.Expr, field string) *lang.Expr {
	list, key := closure.Args[0], &lang.Expr{Op: lang.Elem, N: closure.N}
	isElem := func(e *lang.Expr) bool { return e.Op == lang.Elem && e.N == closure.N }
	body := closure.Args[1].Replace(func(e *lang.Expr) *lang.Expr {
		switch {
		case e.Op == lang.Index && isElem(e.Args[0]) && selected(e) == field:
			return key
		case isElem(e):
			return lang.New(lang.Index, list, key)
		}
		return nil
	})
	return &lang.Expr{Op: "map", N: closure.N, Args: []*lang.Expr{lang.New("keys", list), body}}
}
