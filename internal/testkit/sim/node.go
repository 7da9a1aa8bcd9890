package sim

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// A node is embedded in the struct that holds a process's state. The exported
// fields of that struct are its variables, named with a small first letter.
type node struct {
	name  string
	world *world
	vars  []variable

	// The event under way.
	role      string // in the first only
	receiving int
	sending   []int
	changes   []byte
}

type variable struct {
	key     string // `"name":`
	field   reflect.Value
	written []byte
}

func (n *node) embedded() *node { return n }

type process interface{ embedded() *node }

// join starts the only process of a role.
func join[P process](w *world, role string, p P) P {
	p.embedded().start(w, role, role, p)
	return p
}

// joinAll starts as many processes of a role as the options ask for.
func joinAll[P process](w *world, role string, create func(i int, name string) P) []P {
	all := make([]P, w.Nodes)
	for i := range all {
		all[i] = create(i, nodeName(role, i))
		all[i].embedded().start(w, role, nodeName(role, i), all[i])
	}
	return all
}

func nodeName(role string, i int) string { return role + strconv.Itoa(i) }

func (n *node) start(w *world, role, name string, state process) {
	n.world, n.role, n.name = w, role, name
	for field, v := range reflect.ValueOf(state).Elem().Fields() {
		if field.IsExported() {
			n.vars = append(n.vars, variable{key: `"` + variableName(field.Name) + `":`, field: v})
		}
	}
	n.step()
}

func variableName(field string) string {
	if field == "ID" {
		return "id"
	}
	return strings.ToLower(field[:1]) + field[1:]
}

// send adds a message to the event under way. When it arrives, deliver runs and
// the receiver takes a step.
func (n *node) send(to process, deliver func()) {
	w := n.world
	w.sent++
	n.sending = append(n.sending, w.sent)
	if w.Loss > 0 && w.chance(w.Loss) {
		return
	}
	l := link{n, to.embedded()}
	w.channels[l] = append(w.channels[l], message{w.sent, deliver})
	w.inFlight = append(w.inFlight, l)
}

// step writes one event, with whatever has happened to the node since its last.
func (n *node) step() {
	w := n.world
	n.noteChanges()
	if n.role != "" || w.chance(0.25) {
		n.changes = strconv.AppendInt(append(n.changes, `,"noise":`...), w.Int64N(1000), 10)
	}

	line := append(append(append(w.out.AvailableBuffer(), `{"node":"`...), n.name...), '"')
	if n.role != "" {
		line = fmt.Appendf(line, `,"role":%q`, n.role)
	}
	if n.receiving != 0 {
		line = appendID(append(line, `,"recv":`...), n.receiving)
	}
	if len(n.changes) > 0 {
		line = append(append(append(line, `,"state":{`...), n.changes[1:]...), '}')
	}
	if len(n.sending) > 0 {
		line = append(line, `,"send":[`...)
		for _, id := range n.sending {
			line = append(appendID(line, id), ',')
		}
		line[len(line)-1] = ']'
	}
	_, _ = w.out.Write(append(line, "}\n"...)) // Flush has the error
	w.written++
	n.role, n.receiving, n.sending, n.changes = "", 0, n.sending[:0], n.changes[:0]
}

// noteChanges adds `,"name":value` to changes for each variable that changed.
func (n *node) noteChanges() {
	for i := range n.vars {
		v, before := &n.vars[i], len(n.changes)
		n.changes = appendJSON(append(append(n.changes, ','), v.key...), v.field)
		if bytes.Equal(n.changes[before:], v.written) {
			n.changes = n.changes[:before]
		} else {
			v.written = append(v.written[:0], n.changes[before:]...)
		}
	}
}

func appendID(line []byte, id int) []byte {
	return append(strconv.AppendInt(append(line, `"m`...), int64(id), 10), '"')
}

func appendJSON(text []byte, v reflect.Value) []byte {
	switch {
	case v.CanInt():
		return strconv.AppendInt(text, v.Int(), 10)
	case v.Kind() == reflect.Slice && v.Len() == 0:
		return append(text, "[]"...)
	}
	encoded, err := json.Marshal(v.Interface())
	if err != nil {
		panic(err) // a mistake in a protocol's types
	}
	return append(text, encoded...)
}
