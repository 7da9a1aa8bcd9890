package trace

import "github.com/cutmine/cutmine/internal/base/value"

// A Value is what a variable holds: nil, a boolean, a number, a string, a list
// or a map. A struct is a map of its fields' names. The zero Value means that the
// variable has no value. A Value never changes.
//
//	Kind() Kind                   // which of those it is
//	Int() (int64, bool)           // itself, if it is an integer that fits an int64
//	Float() (float64, bool)       // the nearest float64, if it is a number
//	Len() int                     // the number of a list's or a map's entries, or else 0
//	Get(key Value) Value          // the entry at a key or an index; unset if there is none
//	All() iter.Seq2[Value, Value] // the keys or indexes, in order, with their entries
//	Interface() any               // itself as a Go value
//	String() string               // itself as a literal of the invariant language
//
// Interface returns nil, bool, int, uint64 (where an int is too small), float64,
// string, []any, or map[string]any (map[any]any where a key is not a string). So a
// string is v.Interface().(string), without the quotes that String gives it, and a
// boolean is v.Interface().(bool). [ValueOf] goes the other way, and makes the key
// in v.Get(ValueOf("Term")).
type Value = value.Value

// ValueOf returns a Go value as a Value. It takes nil, and booleans, numbers, slices
// and maps of any type. A Value stays as it is, and anything else becomes the string
// that it prints as.
func ValueOf(x any) Value { return value.Of(x) }

// A Kind is the broad type of a [Value].
type Kind = value.Kind

// The kinds of value.
const (
	KindUnset  Kind = value.Unset // the variable has no value
	KindNull   Kind = value.Null  // Go's nil, JSON's null
	KindBool   Kind = value.Bool
	KindInt    Kind = value.Int   // any whole number that fits an int64 or a uint64, 2.0 too
	KindFloat  Kind = value.Float // any other number
	KindString Kind = value.String
	KindList   Kind = value.List
	KindMap    Kind = value.Map // or a struct
)
