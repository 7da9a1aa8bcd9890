package model

// A Usage is what a program's code says of a variable, or of a part of one. The
// miner takes it as evidence of what the variable is for. Traces without code have none.
type Usage struct {
	// Unit is shared by the variables between which values flow or are compared,
	// through messages too. It is "" if the code does not tell.
	Unit string

	// Place tells this variable or field from all others of the program, whichever
	// role reaches it. A field is one place in all structs of its type, so two
	// variables of a role may have the same.
	Place string

	// Branches counts the conditions in the code that read it.
	Branches int

	// Tested holds the constants that those conditions compare it with.
	Tested []Value

	// Compared holds the Places that a condition compares it with, and Sources those
	// that it is assigned from. Both see through locals, calls and messages' fields.
	// Its own Place is a source only if the value comes back through a field: x++ is not.
	Compared, Sources []string

	// Sent and Received say that its value goes into a message, or comes from one.
	Sent, Received bool

	// Lowered says that the code subtracts from it, so that it may fall though a run never shows that.
	Lowered bool

	// Parts has the usage of what is inside it: of a record's fields by their names,
	// promoted ones too, and of a collection's Elements, Keys and Length. A list's Keys
	// are its Length. No part leads back to what it is within.
	Parts map[string]*Usage
}

// The names of a collection's Parts. No field is called so.
const (
	Elements = "[]"
	Keys     = "keys()"
	Length   = "len()"
)

// UsageOf returns what the code says of a variable, or nil.
func UsageOf(v *Var) *Usage { return v.usage }

// SetUsage says what the code says of a variable.
func SetUsage(v *Var, u *Usage) { v.usage = u }

// Part returns the usage of a part. It is nil if that is not known, or if u is nil.
func (u *Usage) Part(name string) *Usage {
	if u == nil {
		return nil
	}
	return u.Parts[name]
}
