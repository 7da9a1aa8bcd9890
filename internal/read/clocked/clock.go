package clocked

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/clocks"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

type namedCount struct {
	host  string
	count int64
}

func countOf(host string, clock []namedCount) int64 {
	if i := slices.IndexFunc(clock, func(c namedCount) bool { return c.host == host }); i >= 0 {
		return clock[i].count
	}
	return 0
}

// parseClock reads a JSON object of counts, and leaves out those that are 0.
func parseClock(text string) ([]namedCount, error) {
	var clock []namedCount
	data := []byte(text)
	s := jsontext.Scan(data)
	if s.Peek() != '{' {
		return nil, fmt.Errorf("the clock %w", input.MustBe(`a JSON object such as {"a":2,"b":1}`, data))
	}
	for first := true; s.More(first, '}') && s.Err == nil; first = false {
		host, number := s.Key(), s.Value()
		if s.Err != nil {
			break
		}
		count, err := clocks.ParseCount(host, number)
		if err != nil {
			return nil, err
		}
		if count > 0 {
			clock = append(clock, namedCount{string(host), count})
		}
		if len(clock) > input.MaxNodes {
			return nil, input.ErrTooManyNodes
		}
	}
	s.End("the end of the clock")
	if s.Err != nil {
		return nil, fmt.Errorf("in the clock %s: %w", input.Excerpt(data), s.Err)
	}
	return clock, nil
}

// parseEscapedClock also reads a clock inside a string, as TLC prints it.
func parseEscapedClock(text string) ([]namedCount, error) {
	clock, err := parseClock(text)
	if err != nil && strings.Contains(text, `\"`) {
		return parseClock(strings.ReplaceAll(text, `\"`, `"`))
	}
	return clock, err
}

// MentionsClock reports whether some pattern might read a file.
func MentionsClock(head []byte) bool {
	for line := range bytes.Lines(head) {
		from, to := bytes.IndexByte(line, '{'), bytes.IndexByte(line, '}')
		if from >= 0 && to > from {
			if clock, err := parseEscapedClock(string(line[from : to+1])); err == nil && len(clock) > 0 {
				return true
			}
		}
	}
	return false
}
