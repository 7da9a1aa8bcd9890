package faults

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A condition is an expression about some members of one global state.
type condition struct {
	names     []lang.Binding // those of the rule that it follows first
	inherited int
	source    string
	line      string // all of it
	at        position
}

// parse returns the condition's expression, or an error with its column.
func (c *condition) parse(schema *lang.Schema) (*lang.Expr, error) {
	text := (&lang.Invariant{Scope: lang.Always, Names: c.names, Claim: lang.Int(0)}).String()
	inv, err := lang.Parse(strings.TrimSuffix(text, "0")+c.source, schema)
	if err == nil {
		err = refuseHistory(inv.Claim)
	}
	if err == nil {
		return inv.Claim, nil
	}
	at := c.at
	if syntax, ok := errors.AsType[*lang.SyntaxError](err); ok {
		at.column += syntax.Offset
	} else if unknown, ok := errors.AsType[*lang.UnknownError](err); ok {
		// A role may have been named before the expression.
		word := regexp.MustCompile(`(?:^|[^\pL\pN_])(` + regexp.QuoteMeta(unknown.Name) + `)(?:[^\pL\pN_]|$)`)
		if found := word.FindStringSubmatchIndex(c.source); found != nil {
			at.column += utf8.RuneCountInString(c.source[:found[2]])
		} else if found := word.FindStringSubmatchIndex(c.line); found != nil {
			at.column = 1 + utf8.RuneCountInString(c.line[:found[2]])
		}
	}
	return nil, fmt.Errorf("%w%w", at.errorf(""), err)
}

// refuseHistory returns an error if a condition needs more than the members' latest values.
func refuseHistory(e *lang.Expr) error {
	for n := range e.Walk() {
		switch {
		case n.Op == lang.At:
			return errors.New("a condition cannot ask for a program point")
		case n.Op == lang.Time:
			return errors.New("a condition cannot ask for a time")
		case n.IsFollowed():
			return errors.New("a condition cannot go through a reference; bind a name to its member, or name the whole path in --watch")
		}
	}
	return nil
}

// Check refuses a condition that is mistaken. Given no schema, it cannot know the names.
func (p *Plan) Check(schema *lang.Schema) error {
	var conditions []*condition
	for _, r := range p.Rules {
		conditions = append(conditions, r.when)
	}
	for _, m := range p.Measures {
		conditions = append(conditions, m.start, m.goal)
	}
	for _, c := range slices.DeleteFunc(conditions, func(c *condition) bool { return c == nil }) {
		if _, err := c.parse(cmp.Or(schema, lang.NewSchema())); err != nil && (schema != nil || !lang.IsUnknown(err)) {
			return err
		}
	}
	return nil
}

// A member is one of a global state.
type member struct {
	*trace.Member
	memberID
	state   *int32   // of its node
	process *process // nil in a finished run
}

// A memberID is the same for a member of the running system and of its logs.
type memberID struct {
	node, role string
	ordinal    int
}

func (m *member) read(name string) value.Value {
	if i := slices.IndexFunc(m.Role.Vars, func(v *trace.Var) bool { return v.Name == name }); i >= 0 {
		return m.Column(m.Role.Vars[i]).At(*m.state)
	}
	return value.Value{}
}

// A world is a global state that changes.
type world struct {
	members []*member
	exprs   map[*condition]parsed
	tests   map[testKey]*test
}

type parsed struct {
	expr *lang.Expr
	err  error
}

// A testKey is a condition, with the members that it binds and those that count
// in its roles.
type testKey struct {
	*condition
	members string
}

type test struct {
	holds lang.Func
	reads []func() value.Value // by slot
	env   lang.Env
}

// join adds the next member of a node's process, which may continue an earlier one's.
func (w *world) join(node string, m *trace.Member, earlier []*trace.Member, state *int32) *member {
	id := memberID{node: node, role: m.Role.Name}
	for _, other := range earlier {
		if other.Role.Name == id.role {
			id.ordinal++
		}
	}
	joined := w.member(id)
	if joined == nil {
		joined = &member{memberID: id}
		w.members = append(w.members, joined)
	}
	joined.Member, joined.state, w.exprs, w.tests = m, state, nil, nil
	return joined
}

func (w *world) member(id memberID) *member {
	if i := slices.IndexFunc(w.members, func(m *member) bool { return m.memberID == id }); i >= 0 {
		return w.members[i]
	}
	return nil
}

// expr returns a condition in the names of the world's roles.
func (w *world) expr(c *condition) (*lang.Expr, error) {
	if w.exprs == nil {
		w.exprs, w.tests = map[*condition]parsed{}, map[testKey]*test{}
	}
	p, ok := w.exprs[c]
	if !ok {
		var roles []*trace.Role
		for _, m := range w.members {
			if !slices.Contains(roles, m.Role) {
				roles = append(roles, m.Role)
			}
		}
		p.expr, p.err = c.parse(lang.NewSchema(&trace.Run{Roles: roles}))
		w.exprs[c] = p
	}
	return p.expr, p.err
}

// bindings yields each way to bind the rest of a condition's names to different members.
func (w *world) bindings(c *condition, bound []*member) iter.Seq[[]*member] {
	return func(yield func([]*member) bool) { w.bind(c, slices.Clip(bound), yield) }
}

func (w *world) bind(c *condition, bound []*member, yield func([]*member) bool) bool {
	if len(bound) == len(c.names) {
		return yield(slices.Clone(bound))
	}
	return !slices.ContainsFunc(w.members, func(m *member) bool {
		return m.role == c.names[len(bound)].Role && !slices.Contains(bound, m) && !w.bind(c, append(bound, m), yield)
	})
}

// find returns members that meet a condition, if there are any.
func (w *world) find(c *condition, inherited []*member) ([]*member, bool) {
	for bound := range w.bindings(c, inherited) {
		if w.meets(c, bound) {
			return bound, true
		}
	}
	return nil, false
}

// meets reports whether a condition is true of some members. It is not, where one
// of them lacks a value; but a role stands for just its members that have theirs,
// so that a condition can speak of the survivors.
func (w *world) meets(c *condition, bound []*member) bool {
	e, err := w.expr(c)
	if err != nil {
		return false
	}
	key := testKey{c, w.key(bound)}
	present := map[*lang.Expr][]*member{}
	for n := range e.Walk() {
		if n.Op == lang.Members {
			if present[n] = w.having(n); present[n] == nil {
				return false
			}
			key.members += w.key(present[n])
		}
	}
	t := w.tests[key]
	if t == nil {
		t = &test{}
		members := map[int]*member{}
		for i, m := range bound {
			members[i] = m
		}
		t.holds, w.tests[key] = lang.Compile(t.ground(e, members, present)), t
		t.env.Slots = make([]value.Value, len(t.reads))
	}
	for i, read := range t.reads {
		if t.env.Slots[i] = read(); !value.IsSet(t.env.Slots[i]) {
			return false
		}
	}
	return t.holds.Holds(&t.env)
}

func (w *world) key(members []*member) string {
	key := make([]rune, 0, len(members)+1)
	for _, m := range members {
		key = append(key, rune(1+slices.Index(w.members, m)))
	}
	return string(append(key, 0))
}

// having returns the members of a role that have values for what is asked of each.
func (w *world) having(each *lang.Expr) (members []*member) {
	for _, m := range w.members {
		has := m.role == each.Name
		for n := range each.Walk() {
			has = has && (n.Op != lang.Field || n.N != each.N || value.IsSet(m.read(n.Name)))
		}
		if has {
			members = append(members, m)
		}
	}
	return members
}

func (t *test) ground(e *lang.Expr, bound map[int]*member, present map[*lang.Expr][]*member) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		switch m := bound[n.N]; n.Op {
		case lang.Field:
			t.reads = append(t.reads, func() value.Value { return m.read(n.Name) })
			return &lang.Expr{Op: lang.Slot, N: len(t.reads) - 1}
		case lang.Self:
			return lang.Literal(model.ReferenceTo(m.Member))
		case lang.Node:
			t.reads = append(t.reads, func() value.Value { return value.OfString(m.home().name) })
			return &lang.Expr{Op: lang.Slot, N: len(t.reads) - 1}
		case lang.Members:
			list := lang.New(lang.List)
			for _, bound[n.N] = range present[n] {
				list.Args = append(list.Args, t.ground(n.Args[0], bound, present))
			}
			return list
		}
		return nil
	})
}
