package check

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/trace"
)

// livedApart reports whether a claim about several members holds just because
// they never had a state together. One leader died before the next began: that is
// the very reason why "no two lead at once" holds, and no sign that it went
// untested. A premise is another matter, since it asks for states that meet it.
func (c *Corpus) livedApart(inv *lang.Invariant) bool {
	ofSeveral := !inv.Exists && len(inv.Names) >= 2 && !inv.Claim.Contains(lang.Members)
	if !ofSeveral || inv.Scope != lang.Always || inv.Premise != nil {
		return false
	}
	// Each name needs a member of its own that had values for the name's variables at some time.
	return slices.ContainsFunc(c.Indexes, func(x *search.Index) bool {
		var taken []*trace.Member
		for i, name := range inv.Names {
			variables := lang.New(lang.List)
			for e := range inv.Claim.Walk() {
				if e.IsState() && e.N == i {
					variables.Args = append(variables.Args, e)
				}
			}
			members := x.Members(name.Role)
			found := slices.IndexFunc(members, func(m *trace.Member) bool {
				return !slices.Contains(taken, m) && x.Complete(lang.Always, []*trace.Member{m}, []*lang.Expr{variables}) != nil
			})
			if found < 0 {
				return false
			}
			taken = append(taken, members[found])
		}
		return true
	})
}
