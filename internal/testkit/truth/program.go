package truth

import (
	_ "embed" // for the template
	"go/format"
	"math/rand/v2"
	"strings"
	"text/template"
)

// A Program is a Go package with a function Main(role, socket string), to be run
// as a "backup" and a "primary". The primary prints a verdict, a tab and an
// invariant on each line.
type Program struct {
	Source []byte
	Watch  []string // without the package's name
}

//go:embed program.go.txt
var programText string

var programTemplate = template.Must(template.New("program").Parse(programText))

// choices are what the template is filled with.
type choices struct {
	Package, Role string
	Workers       int

	Declarations, Type, Build, Read, Write, Path string
	IsNumber, IsWhole                            bool

	Locking   Locking
	Interlude Interlude
	Handoff   Handoff
	Pause     string

	// The bugs.
	Diverges, LetsGo, SendsEarly, Lingers bool
}

// Generate returns the program of a seed. Its type's name begins with the package's.
func Generate(name string, seed uint64) (Program, error) {
	r := rand.New(rand.NewPCG(seed, 0))
	g := &shaper{Rand: r}
	s := g.shape(r.IntN(6))
	c := choices{
		Package: name, Role: name + "Node", Workers: 1 + r.IntN(3),
		Declarations: g.declarations.String(), Type: s.typ, Build: s.build, Read: on(s.read, "n.st"), Write: on(s.write, "n.st"),
		Path: s.path, IsNumber: s.isNumber, IsWhole: s.isEntries && r.IntN(3) > 0,
		Locking: pick(r, lockings), Interlude: pick(r, interludes), Handoff: pick(r, handoffs), Pause: pick(r, pauses),
		Diverges: r.IntN(2) == 0, LetsGo: r.IntN(3) == 0, SendsEarly: r.IntN(3) == 0, Lingers: r.IntN(2) == 0,
	}
	var source strings.Builder
	if err := programTemplate.Execute(&source, c); err != nil {
		return Program{}, err
	}
	watch := []string{c.Role}
	if !c.IsWhole {
		watch = []string{c.Role + ".st" + s.path}
		for field := range strings.FieldsSeq("primary rev debited credited seq notes busy") {
			watch = append(watch, c.Role+"."+field)
		}
	}
	formatted, err := format.Source([]byte(source.String()))
	return Program{formatted, watch}, err
}
