package clocked

import (
	"testing"
	"time"
)

// ShortenMatchTimeout makes a runaway pattern fail soon, until the test ends.
func ShortenMatchTimeout(t testing.TB) {
	usual := matchTimeout
	matchTimeout = 50 * time.Millisecond
	t.Cleanup(func() { matchTimeout = usual })
}
