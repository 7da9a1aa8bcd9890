package trace

import (
	"bufio"
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
)

type jsonWriter struct {
	run      *Run
	messages messageIndex
	unread   map[Event]int // the id of each unread send
	replays  [][]*replay
	declared map[*Role][]byte // its "vars", if it needs any
	tagged   map[*Var]bool
}

func writeJSONL(out *bufio.Writer, run *Run) {
	w := &jsonWriter{run, indexMessages(run), map[Event]int{}, replays(run), map[*Role][]byte{}, map[*Var]bool{}}
	for i, e := range run.Unread {
		w.unread[e] = len(run.Messages) + i
	}
	for _, role := range run.Roles {
		w.declared[role] = w.declareVars(role)
	}
	var line jsonObject
	recording := describeRecording(run)
	for i, e := range run.lineOrder() {
		line = w.event(append(line[:0], '{'), e)
		if i == 0 && recording != nil {
			line = append(line.key("recording"), recording...)
		}
		line = append(line, "}\n"...)
		_, _ = out.Write(line)
	}
}

// lineOrder returns the events in the order of their lines.
func (r *Run) lineOrder() []Event {
	if r.Observed {
		return r.Order
	}
	// A reader would take an interleaving for the one that happened.
	return r.nodeByNode()
}

func (r *Run) nodeByNode() []Event {
	events := make([]Event, 0, len(r.Order))
	for i, n := range r.Nodes {
		for state := range int32(n.Len()) {
			events = append(events, Event{int32(i), state + 1})
		}
	}
	return events
}

// sortMessages lists them as the run's export will. The miner samples them by
// their place, and so finds the same in both.
func (r *Run) sortMessages() {
	// A counting sort. Each event has two places, for direct and indirect messages.
	next := make([][][2]int32, len(r.Nodes))
	for i, n := range r.Nodes {
		next[i] = make([][2]int32, n.Len()+1)
	}
	place := func(m Message) *int32 {
		if m.Indirect {
			return &next[m.Receive.Node][m.Receive.State][1]
		}
		return &next[m.Receive.Node][m.Receive.State][0]
	}
	for _, m := range r.Messages {
		*place(m)++
	}
	total := int32(0)
	for _, e := range r.lineOrder() {
		counts := next[e.Node][e.State]
		next[e.Node][e.State] = [2]int32{total, total + counts[0]}
		total += counts[0] + counts[1]
	}
	sorted := make([]Message, len(r.Messages))
	for _, m := range r.Messages {
		sorted[*place(m)] = m
		*place(m)++
	}
	r.Messages = sorted
}

func (w *jsonWriter) event(o jsonObject, e Event) jsonObject {
	n, first := w.run.Nodes[e.Node], e.State == 1
	o = o.key("node").quote(n.Name)
	if n.Times != nil && n.Times[e.State] != 0 {
		o = strconv.AppendInt(o.key("time"), n.Times[e.State], 10)
	}
	if label := n.label(e.State); label != "" {
		o = o.key("label").quote(label)
	}
	o = w.messagesOf(o, e)

	members := w.replays[e.Node]
	if len(members) == 1 && members[0].Name == n.Name {
		o = w.member(o, members[0], e.State, true)
	} else {
		o = o.nest("members", first, func(o jsonObject) jsonObject {
			for _, m := range members {
				o = o.nest(m.Name, false, func(o jsonObject) jsonObject { return w.member(o, m, e.State, false) })
			}
			return o
		})
	}

	if n.Idle[e.State] || first {
		o = strconv.AppendBool(o.key("idle"), n.Idle[e.State])
	}
	if i, rested := slices.BinarySearchFunc(n.rests, e.State, func(r rest, state int32) int { return cmp.Compare(r.state, state) }); rested {
		o = strconv.AppendInt(o.key("idleAt"), n.rests[i].time, 10)
	}
	if first && n.Idle[0] {
		o = append(o.key("idleBefore"), "true"...)
	}
	if first && n.Deferred {
		o = append(o.key("deferred"), "true"...)
	}
	if first && n.Sampled {
		o = append(o.key("sampled"), "true"...)
	}
	return o
}

func (w *jsonWriter) messagesOf(o jsonObject, e Event) jsonObject {
	var direct, indirect []int
	for _, i := range w.messages.received[e] {
		if w.run.Messages[i].Indirect {
			indirect = append(indirect, i)
		} else {
			direct = append(direct, i)
		}
	}
	o = o.ids("recv", direct).ids("after", indirect)
	if id, ok := w.unread[e]; ok {
		return append(o.ids("send", append(w.messages.sent[e], id)).key("unread"), "true"...)
	}
	return o.ids("send", w.messages.sent[e])
}

// member adds what an event does to a member. The node's own member has a
// program point only on the lines that give it; any other keeps its last.
func (w *jsonWriter) member(o jsonObject, m *replay, state int32, own bool) jsonObject {
	if state == 1 {
		o = o.key("role").quote(m.Role.Name)
		if vars := w.declared[m.Role]; vars != nil {
			o = append(o.key("vars"), vars...)
		}
	}
	var unset []string
	var site string
	changed := false
	o = o.nest("state", false, func(o jsonObject) jsonObject {
		for v, val := range m.changes(state) {
			if changed = true; site == "" {
				site = m.Column(v).Site(state)
			}
			if w.tagged[v] {
				val = tag(val)
			}
			if value.IsSet(val) {
				o = o.key(v.Name).value(val)
			} else {
				unset = append(unset, v.Name)
			}
		}
		return o
	})
	if unset != nil {
		o = o.key("unset").value(value.Of(unset))
	}
	o = o.nest("changing", false, func(o jsonObject) jsonObject {
		for i, v := range m.Role.Vars {
			c := m.cursors[i]
			if now := c.IsChanging(state); now != (state > 1 && c.IsChanging(state-1)) {
				o = strconv.AppendBool(o.key(v.Name), now)
			}
		}
		return o
	})

	point, implied := m.Points.At(state), ""
	if own && value.IsSet(point) || !own && !value.Same(point, m.Points.At(state-1)) {
		implied = value.Text(point)
		o = o.key("at").quote(implied)
	}
	if changed && site != implied {
		o = o.key("site").quote(site)
	}
	return o
}

// declareVars returns the "vars" of a role, or nil if its values say it all.
func (w *jsonWriter) declareVars(role *Role) []byte {
	o, needed := jsonObject("{"), false
	for _, v := range role.Vars {
		d, everSet := declarationOf(v), false
		role.eachValue(v, func(val Value) {
			d.NumberKeys, everSet = d.NumberKeys || hasNumberKeys(val), true
			d.Records.learn(val)
		})
		role.eachValue(v, func(val Value) { d.Tagged = d.Tagged || needsTags(val, d.NumberKeys) })
		d.NumberKeys, w.tagged[v] = d.NumberKeys && !d.Tagged, d.Tagged
		text, _ := json.Marshal(d)
		o, needed = append(o.key(v.Name), text...), needed || !everSet || string(text) != "{}"
	}
	if !needed {
		return nil
	}
	return append(o, '}')
}

func declarationOf(v *Var) jsonDeclaration {
	d := jsonDeclaration{
		Type: v.Type, Alias: v.Alias, Unsigned: v.Unsigned, Opaque: v.Opaque, Class: v.Class,
		Constants: map[string]json.RawMessage{}, Parts: map[string]jsonDeclaration{},
	}
	for _, c := range v.Constants {
		d.Constants[c.Name] = json.RawMessage(jsonObject(nil).value(c.Value))
	}
	for _, part := range v.Parts {
		d.Parts[part.Name] = declarationOf(part)
	}
	return d
}

func hasNumberKeys(v Value) bool {
	for key, val := range v.All() {
		if v.Kind() == value.Map && value.IsNumber(key) || hasNumberKeys(val) {
			return true
		}
	}
	return false
}

// A jsonObject is JSON text that ends inside an object.
type jsonObject []byte

func (o jsonObject) key(name string) jsonObject {
	if o[len(o)-1] != '{' {
		o = append(o, ',')
	}
	return append(o.quote(name), ':')
}

// nest adds the object that fill fills, unless it stays empty and is not needed.
func (o jsonObject) nest(name string, needed bool, fill func(jsonObject) jsonObject) jsonObject {
	before := len(o)
	if o = fill(append(o.key(name), '{')); o[len(o)-1] == '{' && !needed {
		return o[:before]
	}
	return append(o, '}')
}

func (o jsonObject) ids(name string, ids []int) jsonObject {
	if len(ids) == 0 {
		return o
	}
	o = append(o.key(name), '[')
	for _, id := range ids {
		o = append(strconv.AppendInt(o, int64(id)+1, 10), ',')
	}
	o[len(o)-1] = ']'
	return o
}

func (o jsonObject) quote(s string) jsonObject {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(o, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s)
	return append(o, quoted...)
}

func (o jsonObject) value(v Value) jsonObject {
	switch v.Kind() {
	case value.Null, value.Unset:
		return append(o, "null"...)
	case value.String:
		return o.quote(value.Text(v))
	case value.List:
		o = append(o, '[')
		for _, elem := range v.All() {
			if o[len(o)-1] != '[' {
				o = append(o, ',')
			}
			o = o.value(elem)
		}
		return append(o, ']')
	case value.Map:
		o = append(o, '{')
		for key, val := range v.All() {
			o = o.key(bare(key)).value(val)
		}
		return append(o, '}')
	}
	if i, ok := v.Int(); ok {
		return strconv.AppendInt(o, i, 10)
	}
	if f, _ := v.Float(); math.IsInf(f, 0) {
		return append(o, strings.NewReplacer("+", "", "Inf", "1e999").Replace(v.String())...)
	}
	return append(o, v.String()...)
}

// bare returns a string as it is, and any other value as a literal.
func bare(v Value) string {
	if v.Kind() == value.String {
		return value.Text(v)
	}
	return v.String()
}
