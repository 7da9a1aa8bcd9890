package logformat

import "strings"

// This file has what the rewriter and the recorder must agree on about the
// contents of a variable: the one hooks the writes to all that the other follows.

// MaxDepth is how many pointers, slices and maps are followed within a variable.
const MaxDepth = 16

// A Field is a struct's field, as reflection and the type checker can both describe it.
type Field struct {
	Name, Package         string // the package counts only if the name is private
	TypePackage, TypeName string // of its type, or of what that points to; "" if it has no name
	InProtobuf            bool
}

// IsBookkeeping reports whether the field holds none of its struct's data.
func (f Field) IsBookkeeping() bool {
	switch {
	case f.Name == "_" || strings.HasPrefix(f.Name, "XXX_"):
		return true
	case f.TypePackage == "sync":
		return f.TypeName != "Map"
	case f.Package == "container/list": // an Element is its Value, as in the map of an LRU cache
		return f.Name == "next" || f.Name == "prev" || f.Name == "list"
	}
	return f.InProtobuf && (f.Name == "state" || f.Name == "sizeCache" || f.Name == "unknownFields")
}

// BeginsProtobuf reports whether a struct is a protocol buffer, given the name
// and the type's name of its first field.
func BeginsProtobuf(field, typeName string) bool {
	return field == "state" && typeName == "MessageState"
}

// IsLock reports whether a type, or a pointer to it, makes its struct the
// business of whoever holds it.
func IsLock(typePackage, typeName string) bool {
	return typePackage == "sync" && (typeName == "Mutex" || typeName == "RWMutex" || typeName == "Cond" || typeName == "Locker")
}
