package kinds

import (
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// copyKind says that a term always equals its leader, which stands for it in all
// other relations.
var copyKind = Kind{Name: "copy", OfTable: func(t *sample.Table) []Relation {
	if len(t.Roles) > 1 || t.Scope != lang.Always { // once is enough
		return nil
	}
	var relations []Relation
	for _, x := range t.Terms {
		switch {
		case x.Leader == nil, structure.IsEvident(x):
		case x.IsConstant() && !x.Is(lang.Collections):
			r := constantRelation(x)
			r.Terms = []*structure.Term{x}
			relations = append(relations, r)
		default:
			r := equality(x.Leader, x)
			r.Terms, r.Premises = []*structure.Term{x, x.Leader}, OnlyWithout
			if x.Part >= structure.Presence || x.Identity { // it repeats a key or a name, or two collections share their entries
				r.Form = Trite
			}
			relations = append(relations, r)
		}
	}
	return relations
}}
