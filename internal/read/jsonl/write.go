package jsonl

// This file writes a run as JSON Lines: a line for each event, with the variables that it
// changed. A message's id is its place in the run's list, from 1.

import (
	"bufio"
	"encoding/json"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

type writer struct {
	run      *model.Run
	messages model.MessageIndex
	unread   map[model.Event]int // the id of each unread send
	replays  [][]*model.Replay
	declared map[*model.Role][]byte // its "vars", if it needs any
	tagged   map[*model.Var]bool

	redeclared map[*model.Role][]byte // the same for members after the first, without the usages
}

// Write writes a run so that [Read] reads it as the same run.
func Write(out *bufio.Writer, run *model.Run) {
	w := &writer{run, model.IndexMessages(run), map[model.Event]int{}, model.Replays(run), map[*model.Role][]byte{}, map[*model.Var]bool{}, map[*model.Role][]byte{}}
	for i, e := range run.Unread {
		w.unread[e] = len(run.Messages) + i
	}
	for _, role := range run.Roles {
		w.declareVars(role)
	}
	var line jsontext.Object
	recording := describeRecording(run)
	for i, e := range model.ExportOrder(run) {
		line = w.event(append(line[:0], '{'), e)
		if i == 0 && recording != nil {
			line = append(line.Key("recording"), recording...)
		}
		line = append(line, "}\n"...)
		_, _ = out.Write(line)
	}
}

func (w *writer) event(o jsontext.Object, e model.Event) jsontext.Object {
	n, first := w.run.Nodes[e.Node], e.State == 1
	o = o.Key("node").Quote(n.Name)
	if n.Times != nil && n.Times[e.State] != 0 {
		o = strconv.AppendInt(o.Key("time"), n.Times[e.State], 10)
	}
	if label := model.Label(n, e.State); label != "" {
		o = o.Key("label").Quote(label)
	}
	o = w.messagesOf(o, e)

	members := w.replays[e.Node]
	if len(members) == 1 && members[0].Name == n.Name {
		o = w.member(o, members[0], e.State, true)
	} else {
		o = o.Nest("members", first, func(o jsontext.Object) jsontext.Object {
			for _, m := range members {
				o = o.Nest(m.Name, false, func(o jsontext.Object) jsontext.Object { return w.member(o, m, e.State, false) })
			}
			return o
		})
	}

	if n.Idle[e.State] || first {
		o = strconv.AppendBool(o.Key("idle"), n.Idle[e.State])
	}
	if time, rested := model.RestIn(n, e.State); rested {
		o = strconv.AppendInt(o.Key("idleAt"), time, 10)
	}
	if first && n.Idle[0] {
		o = append(o.Key("idleBefore"), "true"...)
	}
	if first && n.Deferred {
		o = append(o.Key("deferred"), "true"...)
	}
	if first && n.Sampled {
		o = append(o.Key("sampled"), "true"...)
	}
	return o
}

func (w *writer) messagesOf(o jsontext.Object, e model.Event) jsontext.Object {
	var direct, indirect []int
	for _, i := range w.messages.Received[e] {
		if w.run.Messages[i].Indirect {
			indirect = append(indirect, i)
		} else {
			direct = append(direct, i)
		}
	}
	o = appendIDs(appendIDs(o, "recv", direct), "after", indirect)
	if id, ok := w.unread[e]; ok {
		return append(appendIDs(o, "send", append(w.messages.Sent[e], id)).Key("unread"), "true"...)
	}
	return appendIDs(o, "send", w.messages.Sent[e])
}

// member adds what an event does to a member. The node's own member has a
// program point only on the lines that give it; any other keeps its last.
func (w *writer) member(o jsontext.Object, m *model.Replay, state int32, own bool) jsontext.Object {
	if state == 1 {
		o = o.Key("role").Quote(m.Role.Name)
		if vars := w.declared[m.Role]; vars != nil {
			o = append(o.Key("vars"), vars...)
			w.declared[m.Role] = w.redeclared[m.Role]
		}
	}
	var unset []string
	var site string
	changed := false
	o = o.Nest("state", false, func(o jsontext.Object) jsontext.Object {
		for v, val := range m.Changes(state) {
			changed = true
			if site == "" {
				site = m.Column(v).Site(state)
			}
			if w.tagged[v] {
				val = tag(val)
			}
			if value.IsSet(val) {
				o = o.Key(v.Name).Value(val)
			} else {
				unset = append(unset, v.Name)
			}
		}
		return o
	})
	if unset != nil {
		o = o.Key("unset").Value(value.Of(unset))
	}
	o = o.Nest("changing", false, func(o jsontext.Object) jsontext.Object {
		for i, v := range m.Role.Vars {
			c := m.Cursors[i]
			if now := c.IsChanging(state); now != (state > 1 && c.IsChanging(state-1)) {
				o = strconv.AppendBool(o.Key(v.Name), now)
			}
		}
		return o
	})

	point, implied := m.Points.At(state), ""
	if own && value.IsSet(point) || !own && !value.Same(point, m.Points.At(state-1)) {
		implied = value.Text(point)
		o = o.Key("at").Quote(implied)
	}
	if changed && site != implied {
		o = o.Key("site").Quote(site)
	}
	return o
}

// declareVars makes the "vars" of a role, unless its values say it all.
func (w *writer) declareVars(role *model.Role) {
	first, later, needed := jsontext.Object("{"), jsontext.Object("{"), false
	listed := map[string]bool{}
	for _, v := range role.Vars {
		d, everSet := declarationOf(v), false
		model.EachValue(role, v, func(val value.Value) {
			d.NumberKeys, everSet = d.NumberKeys || hasNumberKeys(val), true
			d.Records.learn(val)
		})
		model.EachValue(role, v, func(val value.Value) { d.Tagged = d.Tagged || needsTags(val, d.NumberKeys) })
		d.NumberKeys, w.tagged[v] = d.NumberKeys && !d.Tagged, d.Tagged
		text, _ := json.Marshal(d)
		later = append(later.Key(v.Name), text...)
		d.declareUsage(model.UsageOf(v), listed)
		text, _ = json.Marshal(d)
		first, needed = append(first.Key(v.Name), text...), needed || !everSet || string(text) != "{}"
	}
	if needed {
		w.declared[role], w.redeclared[role] = append(first, '}'), append(later, '}')
	}
}

func declarationOf(v *model.Var) jsonDeclaration {
	d := jsonDeclaration{
		Type: v.Type, Alias: v.Alias, Unsigned: v.Unsigned, Opaque: v.Opaque, Class: v.Class,
		Reference: model.Refers(v), Link: model.IsLink(v),
		Constants: map[string]json.RawMessage{}, Parts: map[string]jsonDeclaration{},
	}
	for _, c := range v.Constants {
		d.Constants[c.Name] = json.RawMessage(jsontext.Object(nil).Value(c.Value))
	}
	for _, part := range v.Parts {
		d.Parts[part.Name] = declarationOf(part)
	}
	return d
}

func hasNumberKeys(v value.Value) bool {
	for key, val := range v.All() {
		if v.Kind() == value.Map && value.IsNumber(key) || hasNumberKeys(val) {
			return true
		}
	}
	return false
}

func appendIDs(o jsontext.Object, name string, ids []int) jsontext.Object {
	if len(ids) == 0 {
		return o
	}
	o = append(o.Key(name), '[')
	for _, id := range ids {
		o = append(strconv.AppendInt(o, int64(id)+1, 10), ',')
	}
	o[len(o)-1] = ']'
	return o
}
