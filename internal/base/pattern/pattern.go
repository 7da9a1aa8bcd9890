// Package pattern has regular expressions that cost nothing until they are used.
// Compiling them all at the start took a tenth of the time of a small analysis.
package pattern

import (
	"regexp"
	"sync"
)

// Lazy returns a function that compiles the expression at its first call.
func Lazy(expr string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
}

// OfNames returns a test of whether the expression matches, for the few strings
// that are asked about again and again. It remembers each.
func OfNames(expr string) func(name string) bool {
	var known sync.Map
	compiled := Lazy(expr)
	return func(name string) bool {
		matches, ok := known.Load(name)
		if !ok {
			matches = compiled().MatchString(name)
			known.Store(name, matches)
		}
		return matches.(bool)
	}
}
