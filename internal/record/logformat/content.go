package logformat

import "strings"

// This file has what the rewriter and the recorder must agree on about the
// contents of a variable: the one hooks the writes to all that the other follows.

// MaxDepth is how many pointers, slices and maps are followed within a variable.
const MaxDepth = 16

// IsBookkeeping reports whether a struct's field holds none of its data. The
// field's type is given by its package's path and its name, which may be "".
func IsBookkeeping(field, typePackage, typeName string, inProtobuf bool) bool {
	switch {
	case field == "_" || strings.HasPrefix(field, "XXX_"):
		return true
	case typePackage == "sync":
		return typeName != "Map"
	}
	return inProtobuf && (field == "state" || field == "sizeCache" || field == "unknownFields")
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
