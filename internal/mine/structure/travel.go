package structure

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// This file asks the program's code whether a term goes into messages, or comes from them.
//
// Nodes can keep to a rule only about what they tell each other. But the code does not show all
// that travels: not over channels, and not as text. There the run must speak for it.

// mayCrossUnseen reports whether one term goes into messages and the other comes from them.
// If they do so as text, or between two programs, the code shows no route.
func mayCrossUnseen(u, v *model.Usage) bool { return u.Sent && v.Received || u.Received && v.Sent }

// tieByHearsay returns Possible for the collections of two members if one of them is hearsay.
func tieByHearsay(x, y *Term) Tie {
	if x.Sides != y.Sides && x.Origin != y.Origin && (x.hearsay || y.hearsay) {
		return Possible
	}
	return Unrelated
}

// findHearsay marks the collections of things that the role is told of and never tells of. If the
// messages are text, the code does not show who speaks of them, and it may be any other role.
func (r *Role) findHearsay() {
	for _, c := range r.Variables() {
		if !c.Is(lang.Collections) || c.Usage == nil || c.contentUsage().Unit == "" {
			continue
		}
		content := c.contentUsage()
		sent, received := content.Sent, content.Received
		for _, t := range r.Variables() {
			if t.Usage != nil && t.Usage.Unit == content.Unit {
				sent, received = sent || t.Usage.Sent, received || t.Usage.Received
			}
		}
		c.hearsay = received && !sent
	}
}

// findUnheard marks the terms of a role in whose code no message is seen to set anything, as
// where nodes talk by calls or channels. That a term does not travel is then no evidence. Nor
// is it that the code never branches on one, if it branches on none.
func (r *Role) findUnheard() {
	variables := r.Root().Variables()
	isHeard := slices.ContainsFunc(variables, func(t *Term) bool { return t.Usage != nil && t.IsSetByMessages() })
	decides := slices.ContainsFunc(variables, func(t *Term) bool { return t.Usage != nil && t.IsDecisive() })
	for _, t := range r.Terms {
		isStatistic := decides && t.Usage != nil && t.isTally()
		t.unheard, t.observed = !isHeard && !isStatistic, !isHeard && !decides
	}
}

// IsSetByMessages reports whether the code takes the term or a part of it from messages, or there is no code.
func (t *Term) IsSetByMessages() bool {
	if t.Usage == nil {
		return true
	}
	_, received := travels(t.Usage)
	return received
}

// isCheckedOnArrival reports whether the code holds a variable against another member's copy of it.
func isCheckedOnArrival(u *model.Usage) bool {
	return u != nil && u.Sent && u.Received && slices.Contains(u.Compared, u.Place)
}

// StaysHome reports whether the code neither puts the term in messages nor takes it from them,
// and its values do not show that it travels all the same.
func (t *Term) StaysHome() bool {
	sent, received := t.travels()
	return !sent && !received
}

// IsReceived reports whether the code takes the term from messages, or there is no code.
func (t *Term) IsReceived() bool {
	_, received := t.travels()
	return received
}

func (t *Term) travels() (sent, received bool) {
	switch {
	case t.Usage == nil, t.Token, t.Stamp, t.Identity, t.unheard:
		return true, true
	case t.Keys != nil && t.Record == nil && !t.Contents().Is(lang.Numbers): // names come from somewhere
		return true, true
	case t.IsLength():
		return t.Variables[0].travels()
	}
	return travels(t.Usage)
}

// travels reports whether a variable, or some part of it, goes into messages or comes from them.
func travels(u *model.Usage) (sent, received bool) {
	sent, received = u.Sent, u.Received
	for _, part := range u.Parts {
		if sent && received {
			break
		}
		if part != nil {
			s, r := travels(part)
			sent, received = sent || s, received || r
		}
	}
	return sent, received
}

// HasLocalField reports whether a term is a record, or a collection of records, of which
// messages carry some fields and not others. Each node fills in the others by itself.
func (t *Term) HasLocalField() bool {
	collection := t
	if t.Part == Entry {
		collection = t.Within
	}
	if collection.Usage == nil || collection.Elems == nil {
		return false
	}
	carried, local := false, false
	for _, f := range collection.Elems.RecordFields() {
		sent, received := travels(f.UsageIn(collection))
		carried = carried || sent || received
		local = local || !sent && !received && !f.IsConstant()
	}
	return carried && local
}
