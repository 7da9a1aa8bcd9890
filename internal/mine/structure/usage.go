package structure

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// This file asks the program's code about terms.
//
// Among a hundred numbers, many keep an order for the length of a run. The code tells
// which of them were meant to be compared, since values flow or are tested between them:
//
//	if m.Term > r.term { r.term = m.Term }       term is checked on arrival: an epoch
//	if r.applied < r.commit { ... }              applied and commit are tied directly
//	r.commit = min(m.Commit, r.last)             so applied and last are of one unit
//
// A trace without code has no such witness, and there any two terms of one type may be related.

// A Tie is how closely two terms are known to belong together.
type Tie uint8

// The ties, from the loosest.
const (
	Unrelated Tie = iota // their types or the code keep them apart
	Possible             // nothing says either way
	SameUnit             // values flow or are compared between them, by some route
	Direct               // the code compares the two, or assigns one from the other
	Alike                // they are one variable of two members, or of one member at two times
)

// IsAlike reports whether x and y are one term of two members, or one variable
// of two roles.
func IsAlike(x, y *Term) bool { return x.Sides != y.Sides && x.Noun == y.Noun }

// TieOf returns how closely two terms belong together.
func TieOf(x, y *Term) Tie {
	if !SameClass(x, y) {
		return Unrelated
	}
	tie := usageTie(x.Usage, y.Usage)
	switch {
	case IsAlike(x, y) && (tie != Unrelated || x.Origin == y.Origin):
		return Alike
	case x.Is(lang.Collections) && y.Is(lang.Collections):
		return max(tie, contentTie(x.Contents(), y.Contents(), x.contentUsage(), y.contentUsage()), tieByHearsay(x, y))
	case y.Is(lang.Collections) && x.namesContentsOf(y):
		return Direct
	case y.Is(lang.Collections):
		return contentTie(x.Profile, y.Contents(), x.Usage, y.contentUsage())
	case x.Is(lang.Collections):
		return TieOf(y, x)
	case x.RefersTo(y) || y.RefersTo(x):
		return max(tie, Direct)
	case x.IsLength() && y.IsLength() && tie < SameUnit: // an index is as long as what it indexes
		return max(min(TieOf(x.Variables[0], y.Variables[0]), SameUnit), Possible)
	case tie == Unrelated && mayBeSizeAndCount(x, y):
		return Possible
	case x.OfEnd && x.Sides != y.Sides && x.Is(lang.Booleans): // a message sets a flag without carrying it
		return max(tie, SameUnit)
	case tie == Unrelated && (x.mayCount(y) || y.mayCount(x)):
		return Possible
	case tie == Unrelated && x.Sides != y.Sides && (IsAlike(x, y) || mayCrossUnseen(x.Usage, y.Usage)):
		return Possible
	}
	return contentTie(x.Profile, y.Profile, x.Usage, y.Usage)
}

// mayBeSizeAndCount reports whether one of two terms that both fall is a size, which the other may count by hand.
func mayBeSizeAndCount(x, y *Term) bool {
	return (x.IsLength() || y.IsLength()) && x.Falls > 0 && y.Falls > 0
}

// HaveATie reports whether some term of one role may be related to one of another.
func HaveATie(p *Pairing) bool {
	r, s := p.Roles[0], p.Roles[1]
	for _, x := range r.Terms {
		for _, y := range s.Terms {
			areSettings := x.Fixed && y.Fixed && r.Owner == nil
			if x.Expr.Op == lang.At || y.Expr.Op == lang.At || areSettings {
				continue
			}
			other := *y
			other.Sides = SideB
			tie, isEnough := TieOf(x, &other), x.Usage == nil || !p.Joined || IsAlike(x, &other)
			if tie >= SameUnit || tie == Possible && isEnough {
				return true
			}
		}
	}
	return false
}

// namesContentsOf reports whether t is a name of members, and a collection goes by such names.
func (t *Term) namesContentsOf(c *Term) bool {
	return t.NamesMembers() && t.Is(lang.Strings) && c.Contents().Overlaps(t.Profile)
}

// contentTie is usageTie, except that strings which are not words cannot meet by
// chance: if two terms have the same ones, then the code has a route between them.
func contentTie(p, q *Profile, u, v *model.Usage) Tie {
	tie := usageTie(u, v)
	if p.Is(lang.Strings) && q.Is(lang.Strings) && p.SharesAValue(q) && !p.looksLikeWords() {
		return max(tie, SameUnit)
	}
	return tie
}

func usageTie(u, v *model.Usage) Tie {
	switch {
	case u == nil || v == nil:
		return Possible
	case names(u, v) || names(v, u):
		return Direct
	case u.Unit == "" || v.Unit == "":
		return Possible
	case u.Unit == v.Unit:
		return SameUnit
	}
	return Unrelated
}

// names reports whether the code holds u against v, or assigns it from v.
func names(u, v *model.Usage) bool {
	return slices.Contains(u.Compared, v.Place) || slices.Contains(u.Sources, v.Place)
}

// mayCount reports whether t is a tally that may count what another term does, or keep within it.
// No value flows into a tally and none is held against it, so the code cannot show its unit.
func (t *Term) mayCount(other *Term) bool {
	if !t.isTally() || t.Fixed || !other.IsQuantity() {
		return false
	}
	isElsewhere := t.Sides != other.Sides && !other.Fixed
	return other.IsLength() || isElsewhere || other.isTally() && !IsBlank(other.Max())
}

func (t *Term) isTally() bool {
	return t.Source == nil && t.IsQuantity() && len(t.Usage.Sources) == 0 && len(t.Usage.Compared) == 0
}

// IsStatistic reports whether a number is kept only to be read out, or is only added to while little
// turns on it. A version is only added to as well, but is held against earlier copies of itself.
func (t *Term) IsStatistic() bool {
	u := t.Usage
	if u == nil || t.observed {
		return false
	}
	onlyCounts := !u.Received && len(u.Sources) == 0 && !slices.Contains(u.Compared, u.Place)
	return !t.IsDecisive() && !t.IsReceived() || onlyCounts && t.Importance() < 0
}

// contentUsage returns what the code says of the things that "in" finds in a collection.
func (t *Term) contentUsage() *model.Usage {
	if t.IsList() {
		return partOf(t.Usage, model.Elements)
	}
	return partOf(t.Usage, model.Keys)
}

// partOf returns the usage of a part. If the code is known and says nothing of it, that is no use at all.
func partOf(u *model.Usage, name string) *model.Usage {
	if part := u.Part(name); part != nil || u == nil {
		return part
	}
	return &model.Usage{}
}

// keyedUsage returns the usage of a list as that of a map by a field of its elements.
func keyedUsage(list *model.Usage, field string) *model.Usage {
	if list == nil || list.Parts == nil {
		return list
	}
	keyed := *list
	keyed.Parts = maps.Clone(list.Parts)
	keyed.Parts[model.Keys] = list.Part(model.Elements).Part(field)
	return &keyed
}

// IsOneFieldWith reports whether the code has two terms as the same field of one struct.
func (t *Term) IsOneFieldWith(other *Term) bool {
	return t.Usage != nil && other.Usage != nil && t.Usage.Place != "" && t.Usage.Place == other.Usage.Place
}

// MayFall reports whether the code subtracts from the term, or gives it the length of something.
func (t *Term) MayFall() bool {
	u := t.Usage
	return u != nil && (u.Lowered || t.IsLength() || slices.ContainsFunc(u.Sources, func(place string) bool {
		return strings.HasSuffix(place, model.Length) && !u.Sent
	}))
}

// FlowsWith reports whether the code assigns either of two terms from the other.
func (t *Term) FlowsWith(other *Term) bool {
	u, v := t.Usage, other.Usage
	return u != nil && v != nil && (slices.Contains(u.Sources, v.Place) || slices.Contains(v.Sources, u.Place))
}

// IsFedBy reports whether the code assigns t from another term, and not that one from t.
func (t *Term) IsFedBy(other *Term) bool {
	u, v := t.Usage, other.Usage
	return u != nil && v != nil && slices.Contains(u.Sources, v.Place) && !slices.Contains(v.Sources, u.Place)
}

func (t *Term) isTestedFor(v value.Value) bool {
	return t.Usage != nil && slices.ContainsFunc(t.Usage.Tested, func(c value.Value) bool { return value.Same(c, v) })
}

// isTestedForEachValue reports whether the code has a condition for each of a term's few values that is not blank.
func (t *Term) isTestedForEachValue() bool {
	return !slices.ContainsFunc(t.Distinct, func(d Tally) bool { return !t.MayName(d.Value) })
}

// MayName reports whether a row may have a constant beside the term: the code has it, or there is no code.
func (t *Term) MayName(constant value.Value) bool {
	return t.Usage == nil || IsBlank(constant) || t.isTestedFor(constant)
}

// IsDecisive reports whether some condition in the code reads the term, or there is no code.
func (t *Term) IsDecisive() bool { return t.Usage == nil || branches(t.Usage) > 0 }

func branches(u *model.Usage) int {
	n := u.Branches
	for _, name := range []string{model.Keys, model.Length, model.Elements} {
		if part := u.Part(name); part != nil {
			n = max(n, part.Branches)
		}
	}
	return n
}

// Importance says, from -1 to 1, how much of the program turns on the term. It is 0 without code.
// A statistic is only written. The state of a protocol is branched on, sent and received.
func (t *Term) Importance() float64 {
	if t.observed {
		return 0
	}
	if t.IsLength() {
		return t.Variables[0].Importance()
	}
	if t.Part >= Entry && t.Variables[0].Within != nil { // a field matters no more than its collection does
		return min(importance(t.Usage), t.Variables[0].Within.Importance())
	}
	return importance(t.Usage)
}

func importance(u *model.Usage) float64 {
	const manyBranches, messageShare = 15, 1.0 / 6
	if u == nil {
		return 0
	}
	decisions := math.Log2(float64(1+min(branches(u), manyBranches))) / math.Log2(1+manyBranches)
	sent, received := travels(u)
	share := decisions*(1-2*messageShare) + messageShare*float64(btoi(sent)+btoi(received))
	return 2*share - 1
}

// SameClass reports whether the types of two terms' variables let them be related.
func SameClass(x, y *Term) bool {
	if x.IsLength() || y.IsLength() {
		return !x.IsEnumeration() && !y.IsEnumeration()
	}
	a, b := x.Var, y.Var
	if a.Class != "" && b.Class != "" && a.Class != b.Class {
		return false
	}
	if x.IsEnumeration() {
		return y.IsEnumeration() && a.Type == b.Type
	}
	return !y.IsEnumeration()
}

// Matches reports whether x and y have values that could be equal.
func Matches(x, y *Term) bool {
	switch {
	case x.Kinds.Broad() != y.Kinds.Broad(), !SameClass(x, y):
		return false
	case x.IsConstant() && y.IsConstant(): // the two constants say it all
		return false
	case x.Is(lang.Collections) && (x.Record != nil || y.Record != nil):
		return x.Record != nil && y.Record != nil
	case x.Is(lang.Collections):
		return x.IsList() == y.IsList() && x.Elems.Kinds.Broad()&y.Elems.Kinds.Broad() != 0
	case x.Traits.DaikonForms:
		return true
	case x.Many || y.Many: // their profiles cannot tell whether they share a value
		return true
	}
	shareAValue := slices.ContainsFunc(x.Distinct, func(d Tally) bool { return y.Took(d.Value) })
	return shareAValue || x.IsQuantity() && y.IsQuantity()
}
