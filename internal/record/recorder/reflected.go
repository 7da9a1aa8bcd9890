package recorder

import (
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file follows the writes of package reflect. Most decoders make theirs
// with it, so it does not matter by what route one was called or found its target.

// What reflection wrote. The hooks in ../../stdlib have the same numbers.
const (
	reflectedValue = iota
	reflectedLength
	reflectedContents // those at the key, if that is valid
)

// reflected follows a write to v. It also runs when the write has panicked.
//
//go:norace
func reflected(v, key *reflect.Value, how int) {
	if current().busy || !v.IsValid() {
		return
	}
	var p unsafe.Pointer
	size := v.Type().Size()
	switch {
	case how == reflectedContents && v.Kind() == reflect.Map:
		p = v.UnsafePointer()
	case how == reflectedContents && v.Kind() == reflect.Slice:
		p, size = v.UnsafePointer(), uintptr(v.Len())*v.Type().Elem().Size()
	case v.CanAddr():
		value := *v // vet knows the idiom only for a Value itself
		p = unsafe.Pointer(value.UnsafeAddr())
	}
	if _, ok := mayBeWatched(p); !ok {
		return
	}
	c := change{site: reflectingSite(), resliced: how == reflectedLength, added: -1}
	if how == reflectedContents && v.Kind() == reflect.Map {
		c.reflectedEntry(*v, *key)
	} else {
		c.memory(p, size)
	}
}

func (c *change) reflectedEntry(m, key reflect.Value) {
	if !key.IsValid() || !key.CanInterface() || !m.CanInterface() || !key.Type().AssignableTo(m.Type().Key()) {
		c.entry(m.UnsafePointer(), nil, nil)
		return
	}
	var keyCopy, valCopy unsafe.Pointer
	current().unseen(func() {
		keyCopy = copyOf(key, m.Type().Key())
		if val := m.MapIndex(key); val.IsValid() {
			valCopy = copyOf(val, m.Type().Elem())
		}
	})
	c.entry(m.UnsafePointer(), keyCopy, valCopy)
}

func copyOf(v reflect.Value, t reflect.Type) unsafe.Pointer {
	p := reflect.New(t)
	p.Elem().Set(v)
	return p.UnsafePointer()
}

// reflectingSites has the site for each address of code that was on the stack at
// such a write, or "" if the code is not the program's own.
var reflectingSites = map[uintptr]string{}

// reflectingSite returns the line of the program that called the decoder.
func reflectingSite() string {
	var callers [64]uintptr
	n := runtime.Callers(3, callers[:])
	g := lock()
	defer unlock(g)
	for _, pc := range callers[:n] {
		site, ok := reflectingSites[pc]
		if !ok {
			frame, _ := runtime.CallersFrames([]uintptr{pc}).Next()
			site = siteOf(frame)
			reflectingSites[pc] = site
		}
		if site != "" {
			return site
		}
	}
	return "reflect"
}

func siteOf(frame runtime.Frame) string {
	qualified, _, _ := strings.Cut(frame.Function, "[")
	slash := strings.LastIndexByte(qualified, '/') + 1
	name, function, _ := strings.Cut(qualified[slash:], ".")
	folder, ok := followed[qualified[:slash]+name]
	if !ok {
		return ""
	}
	function = strings.NewReplacer("(*", "", ")", "").Replace(function)
	return strings.TrimPrefix(folder+"/", "/") + frame.File[strings.LastIndexByte(frame.File, '/')+1:] + ":" + strconv.Itoa(frame.Line) + logformat.InFunction + function
}
