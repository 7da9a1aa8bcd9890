package parity

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A daikonLine is one invariant that Daikon printed.
type daikonLine struct{ point, condition, text string }

func daikonLines(output string) []daikonLine {
	var lines []daikonLine
	for _, section := range regexp.MustCompile(`(?m)^=+\n`).Split(output, -1)[1:] {
		header, body, _ := strings.Cut(section, "\n")
		name, condition, _ := strings.Cut(header, `;condition="`)
		for text := range strings.Lines(body) {
			if text = strings.TrimSpace(text); text != "" && text != "Exiting Daikon." {
				lines = append(lines, daikonLine{name, strings.TrimSuffix(condition, `"`), text})
			}
		}
	}
	return lines
}

// parse returns nil for a form that it does not know.
func (l daikonLine) parse(p *point) (t *term) {
	defer func() {
		if recover() != nil {
			t = nil
		}
	}()
	t = parseDaikon(p, l.text)
	if l.condition == "" {
		return t
	}
	// Daikon splits on a boolean result, which C's front end writes as 0 or 1.
	result := map[string]int{"return == true": 1, "not(return == true)": 0}[l.condition]
	return apply("=>", apply("==", variable("return"), lit(result)), t)
}

var daikonImplication = regexp.MustCompile(`^\((.*)\)  (<?==>)  \((.*)\)$`)

func parseDaikon(p *point, text string) *term {
	if m := daikonImplication.FindStringSubmatch(text); m != nil {
		left, right := parseDaikon(p, m[1]), parseDaikon(p, m[3])
		if m[2] == "<==>" {
			return apply("&&", apply("=>", left, right), apply("=>", right, left))
		}
		return apply("=>", left, right)
	}
	d := &daikonParser{point: p, rest: text}
	t := d.invariant()
	if d.rest != "" {
		panic(fmt.Sprintf("cannot parse %q at %q", text, d.rest))
	}
	return t
}

type daikonParser struct {
	*point
	rest   string
	orig   bool
	arrays []*term // the whole arrays named so far
}

func (d *daikonParser) accept(prefix string) (ok bool) {
	d.rest, ok = strings.CutPrefix(d.rest, prefix)
	return ok
}

func (d *daikonParser) match(re *regexp.Regexp) string {
	found := re.FindString(d.rest)
	d.rest = d.rest[len(found):]
	return found
}

func (d *daikonParser) invariant() *term {
	left := d.sum()
	switch {
	case d.accept(" elements"):
		return apply("all", left, d.predicate(element, left))
	case d.accept(" sorted by "):
		return apply("sorted", left, lit(d.match(daikonOperator)))
	case d.accept(" contains no nulls and has only one value, of length "):
		d.sum()
		return apply("==", left, d.first(left))
	}
	t := d.predicate(left, left)
	d.accept(" (lexically)")
	if d.accept(" (elementwise)") || len(d.arrays) == 2 && len(left.args) == 2 && left.op != "index" && !strings.Contains(left.text, "len(") {
		a, b := d.arrays[0], d.arrays[1]
		each := replace(t, map[string]*term{a.text: apply("index", a, element), b.text: apply("index", b, element)})
		return apply("&&", apply("==", apply("len", a), apply("len", b)), apply("all", apply("keys", a), each))
	}
	return t
}

var daikonOperator = regexp.MustCompile(`^(==|!=|<=|>=|<|>)`)

// predicate parses what is said of subject, which is source or its element.
func (d *daikonParser) predicate(subject, source *term) *term {
	switch {
	case d.accept(" has only one value"): // Daikon does not print an address
		only := d.first(source)
		if subject == element {
			only = lit(only.val.([]any)[0])
		}
		return apply("==", subject, only)
	case d.accept(" one of { "):
		var choices []any
		for more := true; more; more = d.accept(", ") {
			choices = append(choices, d.operand().val)
		}
		d.accept(" }")
		return apply("in", subject, lit(choices))
	case d.accept(" in "):
		return apply("in", subject, d.sum())
	}
	d.accept(" ")
	op := d.match(daikonOperator)
	d.accept(" ")
	return apply(op, subject, d.sum())
}

// first returns the first value that t has, other than an empty list.
func (d *daikonParser) first(t *term) *term {
	for _, v := range d.values(t) {
		if list, ok := v.([]any); !ok || len(list) > 0 {
			return lit(v)
		}
	}
	panic(t.text + " never has a value")
}

func (d *daikonParser) sum() *term {
	for t := d.product(); ; {
		switch {
		case d.accept(" + "):
			t = apply("+", t, d.product())
		case d.accept(" - "):
			t = apply("-", t, d.product())
		default:
			return t
		}
	}
}

func (d *daikonParser) product() *term {
	t := d.operand()
	if d.accept("-1") {
		t = apply("-", t, lit(1))
	}
	if d.accept(" * ") {
		return apply("*", t, d.product())
	}
	if d.accept(" % ") {
		return apply("%", t, d.product())
	}
	return t
}

var (
	daikonNumber = regexp.MustCompile(`^-?\d+(\.\d+(E-?\d+)?)?`)
	daikonString = regexp.MustCompile(`^"([^"\\]|\\.)*"`)
	daikonList   = regexp.MustCompile(`^\[[^\]]*\]`)
	daikonName   = regexp.MustCompile(`^\*?([\w:./@$]|->)+`)
	daikonFields = regexp.MustCompile(`^([\w.]|->|\[0\])*`)
)

func (d *daikonParser) operand() *term {
	if text := d.match(daikonNumber); text != "" {
		d.accept("L")
		return lit(numberOrText(text))
	}
	if text := d.match(daikonString); text != "" {
		s, err := strconv.Unquote(strings.ReplaceAll(text, `\'`, "'"))
		if err != nil {
			panic(text)
		}
		return lit(s)
	}
	if text := d.match(daikonList); text != "" {
		return lit(d.list(text[1 : len(text)-1]))
	}
	switch outer := d.orig; {
	case d.accept("null"):
		return lit(nil)
	case d.accept("size("):
		defer d.accept(")")
		return apply("len", d.operand())
	case strings.HasPrefix(d.rest, "orig("), strings.HasPrefix(d.rest, "post("):
		d.orig, d.rest = d.rest[0] == 'o', d.rest[len("orig("):]
		t := d.operand()
		d.accept(")")
		d.orig = outer
		return t
	}
	return d.path()
}

// list parses elements. Strings have no quotes there, so only the samples tell
// [0] from ["0"], and [] from [""].
func (d *daikonParser) list(text string) []any {
	asText, asNumbers := []any{}, []any{}
	for e := range strings.SplitSeq(text, ", ") {
		if asText = append(asText, e); text != "" {
			asNumbers = append(asNumbers, numberOrText(e))
		}
	}
	for _, v := range d.values(d.arrays[0]) {
		if holds("==", v, asText) {
			return asText
		}
	}
	return asNumbers
}

func numberOrText(text string) any {
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return text
	case f == float64(int(f)):
		return int(f)
	}
	return f
}

// path parses x, a[].field or a[i].field.
func (d *daikonParser) path() *term {
	name := d.match(daikonName)
	if pointee := name + daikonFields.FindString(d.rest); pointee != name && d.columns[d.spell(pointee)] != nil {
		name += d.match(daikonFields) // C's front end declares p[0] as a variable
	}
	if !d.accept("[") {
		return d.resolve(name)
	}
	var index *term
	if !d.accept("]") {
		index = d.product()
		d.accept("]")
	}
	fields := d.match(daikonFields)
	array := d.resolve(name+"[..]"+fields, name+"[]"+fields, name+fields)
	if index != nil {
		return apply("index", array, index)
	}
	d.arrays = append(d.arrays, array)
	return array
}

func (d *daikonParser) spell(name string) string {
	if d.orig {
		return "orig(" + name + ")"
	}
	return name
}

func (d *daikonParser) resolve(spellings ...string) *term {
	for _, name := range spellings {
		if d.columns[d.spell(name)] != nil {
			return variable(d.spell(name))
		}
		if declared, ok := d.dotted[d.spell(name)]; ok {
			return variable(declared)
		}
	}
	panic(fmt.Sprintf("%s has no variable %q", d.name, spellings[0]))
}

// replace returns t with other terms for those that have the given texts.
func replace(t *term, with map[string]*term) *term {
	if other := with[t.text]; other != nil {
		return other
	}
	if t.args == nil {
		return t
	}
	args := make([]*term, len(t.args))
	for i, arg := range t.args {
		args[i] = replace(arg, with)
	}
	return apply(t.op, args...)
}
