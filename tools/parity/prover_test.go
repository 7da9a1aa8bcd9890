package parity

import (
	"maps"
	"slices"
	"strings"
)

// A prover derives claims from facts, without looking at the samples. It knows
// equality, order, linear sums and case analysis. What it cannot derive may still
// follow, so the share that it finds is a lower bound.
type prover struct {
	*point
	facts   []*term
	equal   map[string]*term   // rewrites a term to a simpler one
	known   map[string]bool    // the facts, rewritten
	choices map[string][]any   // the values that a term may take
	about   map[string][]*term // what is known of each element of a list
	bounds  bounds
}

func newProver(p *point, facts []*term) *prover {
	pr := &prover{point: p}
	var rules []*term
	for pending := slices.Clone(facts); ; {
		for ; len(pending) > 0; pending = pending[1:] {
			switch f := pending[0]; f.op {
			case "&&":
				pending = append(pending, f.args...)
			case "=>":
				rules = append(rules, f, apply("=>", negate(f.args[1]), negate(f.args[0])))
			default:
				pr.facts = append(pr.facts, f)
			}
		}
		pr.learn()
		rules = slices.DeleteFunc(rules, func(rule *term) bool {
			fires := pr.direct(pr.simplify(rule.args[0]))
			if fires {
				pending = append(pending, rule.args[1])
			}
			return fires
		})
		if len(pending) == 0 {
			pr.facts = slices.Concat(pr.facts, rules)
			return pr
		}
	}
}

var opposite = map[string]string{"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}

func negate(t *term) *term {
	if t.op == "!" {
		return t.args[0]
	}
	if op := opposite[t.op]; op != "" {
		return apply(op, t.args...)
	}
	return apply("!", t)
}

// fold computes a term that reads no variable.
func fold(t *term) *term {
	if t.op == "lit" || mentions(t, "var") || t.op != "all" && mentions(t, "#") {
		return t
	}
	return lit((&scope{}).eval(t))
}

func mentions(t *term, op string) bool {
	return t.op == op || slices.ContainsFunc(t.args, func(arg *term) bool { return mentions(arg, op) })
}

func (pr *prover) simplify(t *term) *term {
	if t.op == "keys" { // lists of one length have the same
		t = apply("below", apply("len", t.args[0]))
	}
	if t.args != nil {
		args := make([]*term, len(t.args))
		for i, arg := range t.args {
			args[i] = pr.simplify(arg)
		}
		t = fold(apply(t.op, args...))
	}
	if simpler := pr.equal[t.text]; simpler != nil {
		return pr.simplify(simpler)
	}
	return t
}

func simpler(a, b *term) bool {
	if a.op == "lit" || b.op == "lit" {
		return b.op != "lit"
	}
	return len(a.text) < len(b.text) && !strings.Contains(a.text, "index") || a.op == "var" && b.op != "var" ||
		len(a.text) == len(b.text) && a.text < b.text && a.op == b.op
}

func (pr *prover) learn() {
	pr.equal, pr.known, pr.bounds = map[string]*term{}, map[string]bool{}, bounds{}
	pr.choices, pr.about = map[string][]any{}, map[string][]*term{}
	for before := -1; len(pr.equal) > before; {
		before = len(pr.equal)
		for _, f := range pr.facts {
			if f.op != "==" {
				continue
			}
			x, y := pr.simplify(f.args[0]), pr.simplify(f.args[1])
			if x.op == "var" && y.op == "+" && y.args[0].op == "var" && y.args[1].op == "lit" { // so list[x - 1] is list[i]
				pr.equal[apply("-", x, y.args[1]).text] = y.args[0]
			}
			if simpler(x, y) {
				x, y = y, x
			}
			if x.op != "lit" && x.op != "+" && x.op != "-" && !strings.Contains(y.text, x.text) {
				pr.equal[x.text] = y
			}
		}
	}
	for _, f := range pr.facts {
		pr.assume(pr.simplify(f))
	}
}

// gap is the least by which the sides of t differ if they do.
func (pr *prover) gap(t *term) float64 {
	if t.op == "var" && pr.fractional[t.val.(string)] || t.op == "lit" && strings.Contains(t.text, ".") {
		return 1e-9
	}
	gap := 1.0
	for _, arg := range t.args {
		gap = min(gap, pr.gap(arg))
	}
	return gap
}

// key is the same for the ways of writing one comparison.
func key(t *term) string {
	switch t.op {
	case "==", "!=":
		return t.op + linearOf(apply("-", t.args...)).String()
	case ">", ">=":
		return apply(mirror[t.op], t.args[1], t.args[0]).text
	}
	return t.text
}

func (pr *prover) assume(f *term) {
	pr.known[key(f)] = true
	pr.notice(f)
	if len(f.args) == 0 {
		return
	}
	x, y := f.args[0], f.args[len(f.args)-1]
	switch f.op {
	case "==", "<=", "<", ">=", ">":
		gap := 0.0
		if len(f.op) == 1 {
			gap = pr.gap(f)
		}
		if f.op[0] != '>' {
			pr.bounds.assume(x, y, gap)
		}
		if f.op[0] != '<' {
			pr.bounds.assume(y, x, gap)
		}
	case "in":
		pr.within(x, y)
		if list, ok := y.val.([]any); ok && (pr.choices[x.text] == nil || len(list) < len(pr.choices[x.text])) {
			pr.choices[x.text] = list
		}
	case "!":
		if x.op == "in" {
			pr.assume(apply("all", x.args[1], apply("!=", element, x.args[0])))
		}
	case "all":
		pr.about[x.text] = append(pr.about[x.text], y)
	}
}

// notice assumes what is true of every length and element in t.
func (pr *prover) notice(t *term) {
	switch t.op {
	case "all":
		return
	case "len":
		pr.bounds.assume(lit(0), t, 0)
	case "index":
		if t.args[0].op == "lit" && t.args[1].op != "some" && pr.inRange(t) {
			pr.within(t, t.args[0])
		}
	}
	for _, arg := range t.args {
		pr.notice(arg)
	}
}

func (pr *prover) inRange(index *term) bool {
	for _, v := range pr.values(index) {
		if v == nil {
			return false
		}
	}
	return true
}

// within bounds an element of a literal list.
func (pr *prover) within(x, list *term) {
	elems, _ := list.val.([]any)
	if len(elems) == 0 || slices.ContainsFunc(elems, func(e any) bool { return !holds("==", number(e), e) }) {
		return
	}
	order := func(a, b any) int { c, _ := compare(a, b); return c }
	pr.bounds.assume(lit(slices.MinFunc(elems, order)), x, 0)
	pr.bounds.assume(x, lit(slices.MaxFunc(elems, order)), 0)
}

// with returns a prover that knows more. It keeps the rewrites, and so must not
// be told of an equality that they would need.
func (pr *prover) with(more ...*term) *prover {
	next := *pr
	next.known, next.choices, next.about, next.bounds = maps.Clone(pr.known), maps.Clone(pr.choices), maps.Clone(pr.about), bounds{}
	for from, edges := range pr.bounds {
		next.bounds[from] = maps.Clone(edges)
	}
	for _, f := range more {
		next.assume(f)
	}
	return &next
}

// ofElement returns what is known of e as an element of list.
func (pr *prover) ofElement(list, e *term) (facts []*term) {
	for _, body := range pr.about[list.text] {
		facts = append(facts, replace(body, map[string]*term{element.text: e}))
	}
	return facts
}

func (pr *prover) proves(goal *term) bool {
	switch goal.op {
	case "&&":
		return pr.proves(goal.args[0]) && pr.proves(goal.args[1])
	case "=>":
		return newProver(pr.point, append(slices.Clone(pr.facts), goal.args[0])).proves(goal.args[1])
	}
	return pr.byCases(pr.simplify(goal), 2) || pr.byRules(goal)
}

// byRules tries each value of a variable that a rule's premise is about, so that one rule or another fires.
func (pr *prover) byRules(goal *term) bool {
	tried := map[string]bool{}
	for _, rule := range pr.facts {
		if rule.op != "=>" || rule.args[0].op != "==" || tried[rule.args[0].args[0].text] {
			continue
		}
		x := rule.args[0].args[0]
		tried[x.text] = true
		fails := func(v any) bool {
			given := newProver(pr.point, append(slices.Clone(pr.facts), apply("==", x, lit(v))))
			return !given.byCases(given.simplify(goal), 1) && !given.isAbsurd()
		}
		if choices := pr.choices[x.text]; choices != nil && !slices.ContainsFunc(choices, fails) {
			return true
		}
	}
	return false
}

// isAbsurd reports whether the facts put some term below itself.
func (pr *prover) isAbsurd() bool {
	return slices.ContainsFunc(pr.facts, func(f *term) bool { return f.op == "<" && pr.direct(pr.simplify(negate(f))) })
}

// byCases tries each value of a term that has few.
func (pr *prover) byCases(goal *term, depth int) bool {
	var instances []*term
	for _, t := range subterms(goal) {
		if t.op == "index" && !mentions(t, "#") {
			instances = append(instances, pr.ofElement(t.args[0], t)...)
		}
	}
	pr = pr.with(instances...)
	if pr.notice(goal); pr.direct(goal) {
		return true
	}
	return depth > 0 && slices.ContainsFunc(subterms(goal), func(t *term) bool {
		choices := pr.choicesOf(t)
		return choices != nil && !slices.ContainsFunc(choices, func(v any) bool {
			return !pr.byCases(pr.simplify(replace(goal, map[string]*term{t.text: lit(v)})), depth-1)
		})
	})
}

func (pr *prover) choicesOf(t *term) []any {
	const few = 64
	if choices := pr.choices[t.text]; choices != nil && len(choices) <= few {
		return choices
	}
	if t.op != "var" && t.op != "len" && t.op != "index" || pr.gap(t) < 1 {
		return nil
	}
	low, high := -pr.bounds.most(apply("-", lit(0), t)), pr.bounds.most(t)
	var choices []any
	for v := low; v <= high && high-low <= few; v++ {
		choices = append(choices, int(v))
	}
	return choices
}

func subterms(t *term) []*term {
	all := []*term{t}
	for _, arg := range t.args {
		all = append(all, subterms(arg)...)
	}
	return all
}

func (pr *prover) direct(goal *term) bool {
	if len(goal.args) == 0 || pr.known[key(goal)] {
		return goal.val == true || pr.known[key(goal)]
	}
	x, y := goal.args[0], goal.args[len(goal.args)-1]
	try := func(op string, args ...*term) bool { return pr.direct(fold(apply(op, args...))) }
	switch goal.op {
	case "&&":
		return pr.direct(x) && pr.direct(y)
	case ">", ">=":
		return try(mirror[goal.op], y, x)
	case "<=":
		return pr.bounds.most(apply("-", x, y)) <= 0 || pr.lexical(x, y)
	case "<":
		return pr.bounds.most(apply("-", x, y)) < 0 || pr.lexical(x, y)
	case "==":
		return pr.bounds.most(apply("-", x, y)) <= 0 && pr.bounds.most(apply("-", y, x)) <= 0
	case "!=":
		return try("<", x, y) || try("<", y, x)
	case "in":
		return x.op == "index" && x.args[0].text == y.text
	case "sorted":
		return pr.known[apply("sorted", x, lit(strings.TrimSuffix(y.val.(string), "="))).text] || try("<=", apply("len", x), lit(1))
	case "all":
		return pr.ofAll(x, y)
	}
	return false
}

// lexical proves that one list comes before another by their first elements.
func (pr *prover) lexical(x, y *term) bool {
	if !pr.isList(x) || !pr.isList(y) {
		return false
	}
	first := func(list *term) *term { return pr.simplify(apply("index", list, lit(0))) }
	full := func(list *term) bool { return pr.direct(pr.simplify(apply("<", lit(0), apply("len", list)))) }
	return full(x) && full(y) && pr.byCases(fold(apply("<", first(x), first(y))), 0)
}

func (pr *prover) isList(t *term) bool {
	_, literal := t.val.([]any)
	return literal || t.op == "var" && pr.lists[t.val.(string)]
}

func (pr *prover) ofAll(list, body *term) bool {
	of := func(e *term) *term { return pr.simplify(replace(body, map[string]*term{element.text: e})) }
	if elems, ok := list.val.([]any); ok {
		tried := map[any]bool{}
		return !slices.ContainsFunc(elems, func(e any) bool {
			fresh := !tried[e]
			tried[e] = true
			return fresh && !pr.direct(of(lit(e)))
		})
	}
	// An element about which nothing else is known stands for all.
	some := apply("some", list)
	if pr.direct(pr.simplify(apply("==", apply("len", list), lit(1)))) && pr.byCases(of(apply("index", list, lit(0))), 0) {
		return true
	}
	knowing := pr.with(pr.ofElement(list, some)...)
	if choices := knowing.choices[some.text]; choices != nil && pr.ofAll(lit(choices), body) {
		return true
	}
	return knowing.direct(of(some))
}
