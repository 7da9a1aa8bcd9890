package units

import "slices"

// A Place is where values are kept: a root, such as a field, or something within one,
// such as the keys of the map in that field. A pointer is the place that it points to.
type Place struct {
	name     string // of a root; else what it adds to its parent's
	parent   *Place
	root     *Place
	children []*Place
	depth    int

	// Of a root.
	kind    kind
	index   int  // of a parameter or a result
	foreign bool // it is declared in a package whose code was not read
	message bool // it is a field of a message

	// Of a local, and what is within one.
	holds  value
	filled bool // it or something within it holds a value
}

// A kind is what a root is.
type kind uint8

const (
	shared    kind = iota // a field, a package variable, or the result of a watched method
	parameter             // of one function; the variables that a closure captures come after its own
	result                // of one function
	local                 // a value or a variable, which no fact outside its function names
	closure               // a local that is a function

	// These keep no values, but facts name them as they do places.
	literal   // a constant
	condition // a branch
	boxed     // a type whose value was put in an interface
	wire      // what encoders write to, and decoders read from
)

// What a child adds to its parent's name.
const (
	elements = "[]" // of a collection or a channel
	keys     = ".keys()"
	length   = ".len()" // and the indexes of a list, which are compared with it
)

// maxDepth ends the places within a recursive type.
const maxDepth = 6

func newRoot(k kind, name string) *Place {
	p := &Place{kind: k, name: name}
	p.root = p
	return p
}

// String returns a name that is the same in every program that has the place.
func (p *Place) String() string {
	if p.parent == nil {
		return p.name
	}
	return p.parent.String() + p.name
}

// Elements returns the place of a collection's elements. Like all that is within
// another place, it is nil if it lies too deep.
func (p *Place) Elements() *Place { return p.child(elements) }

// Keys returns the place of a map's keys.
func (p *Place) Keys() *Place { return p.child(keys) }

// Length returns the place of a collection's length, and of a list's indexes.
func (p *Place) Length() *Place { return p.child(length) }

func (p *Place) child(name string) *Place {
	if p == nil || p.depth == maxDepth || p.root.kind >= literal {
		return nil
	}
	if i := slices.IndexFunc(p.children, func(c *Place) bool { return c.name == name }); i >= 0 {
		return p.children[i]
	}
	c := &Place{name: name, parent: p, root: p.root, depth: p.depth + 1}
	p.children = append(p.children, c)
	return c
}

// moved returns what is to `to` as p is to its ancestor `from`, or nil.
func (p *Place) moved(from, to *Place) *Place {
	if p == from {
		return to
	}
	return p.parent.moved(from, to).child(p.name)
}

func (p *Place) is(k kind) bool { return p.root.kind == k }

func (p *Place) isLocal() bool { return p.is(local) || p.is(closure) }

// isOpen reports whether each call of a function has its own p.
func (p *Place) isOpen() bool { return p.is(parameter) || p.is(result) }
