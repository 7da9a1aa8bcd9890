package structure

import (
	"fmt"
	"strings"
	"sync"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Placeholders are the names that a template may use, for terms and then for constants.
var Placeholders = []string{"x", "y", "z", "w", "c", "d", "e"}

// MaxTerms is the number of placeholders for terms. Those for constants follow.
const MaxTerms = 4

// MaxConstants is the number of placeholders for constants.
const MaxConstants = 3

var templates sync.Map // by source

// Template parses an expression over the placeholders, once for each source.
func Template(source string) (*lang.Expr, error) {
	if e, ok := templates.Load(source); ok {
		return e.(*lang.Expr), nil
	}
	e, err := lang.Template(source, Placeholders...)
	if err != nil {
		return nil, fmt.Errorf("the relation %q: %w", source, err)
	}
	templates.Store(source, e)
	return e, nil
}

// A Formula is a template with what fills it: "x <= y + c", with two terms and a
// constant. It can become an expression, a test of a table's rows, or a sentence.
type Formula struct {
	Source    string
	Template  *lang.Expr   // Source, parsed
	Terms     []*Term      // for x, y, z and w
	Constants []*lang.Expr // for c, d and e
}

// newFormula is for the package's own templates.
func newFormula(source string, terms []*Term, constants ...*lang.Expr) Formula {
	e, err := Template(source)
	if err != nil {
		panic(err)
	}
	return Formula{source, e, terms, constants}
}

func (f Formula) fill(term func(*Term) *lang.Expr) *lang.Expr {
	args := make([]*lang.Expr, MaxTerms, len(Placeholders))
	for i, t := range f.Terms {
		args[i] = term(t)
	}
	return f.Template.Fill(append(args, f.Constants...)...)
}

// Expr returns the formula as it stands in an invariant.
func (f Formula) Expr() *lang.Expr { return f.fill(func(t *Term) *lang.Expr { return t.Expr }) }

// Compile returns the function that evaluates f on a row of a table.
func (f Formula) Compile() lang.Func {
	return lang.Compile(f.fill(func(t *Term) *lang.Expr { return &lang.Expr{Op: lang.Slot, N: t.Slot} }))
}

// Words fills the placeholders of a sentence about f. Term names each term, and
// {v} stands for the first one's noun, without an owner.
func (f Formula) Words(sentence string, term func(*Term) string) string {
	var pairs []string
	for i, t := range f.Terms {
		pairs = append(pairs, "{"+Placeholders[i]+"}", term(t))
	}
	if len(f.Terms) > 0 {
		pairs = append(pairs, "{v}", f.Terms[0].Noun)
	}
	for i, c := range f.Constants {
		pairs = append(pairs, "{"+Placeholders[MaxTerms+i]+"}", c.String())
	}
	return strings.NewReplacer(pairs...).Replace(sentence)
}
