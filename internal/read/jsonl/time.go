package jsonl

// This file reads times.
//
// A number does not say its unit, but a date of these decades gives it away by its size:
// 1772355600 is in seconds, and 1772355600000 in milliseconds. One number is not enough,
// since the first may as well be 1.8 s after a start, in nanoseconds. So whole numbers are
// kept as they are until the run is read. They are dates if all of them can be, and lie
// within a year. Otherwise they are nanoseconds, which is the format's own unit.

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A number is taken for a date between these, in Unix seconds.
const year2010, year2050 = 1_262_304_000, 2_524_608_000

const longestRun = int64(365 * 24 * time.Hour)

// earliestDate is in 1973, in Unix nanoseconds. A time before it counts from some start.
const earliestDate = 1e17

// A stamp is an event's time as its line gives it.
type stamp struct {
	nanos int64 // or in a unit that is yet to be found, if it is bare
	form  stampForm
}

type stampForm uint8

const (
	absent   stampForm = iota
	certain            // its unit and its zone are known
	bare               // a whole number without a unit
	zoneless           // a date that is taken for UTC
	stampForms
)

// parseStamp reads a time. A number is in the given unit, if that is not 0.
func parseStamp(text []byte, unit time.Duration) (stamp, error) {
	content := text
	if isQuoted(text) {
		content = jsontext.Unquote(text)
	}
	whole, billionths, ok := parseDecimal(content)
	if !ok {
		if s, ok := parseDate(string(content)); ok {
			return s, nil
		}
		return stamp{}, input.MustBe("RFC 3339 (2006-01-02T15:04:05Z), another date with its year and time, or a number", text)
	}
	if unit == 0 && billionths == 0 {
		return stamp{whole, bare}, nil
	}
	if unit == 0 {
		unit = unitOfDate(whole)
	}
	if unit == 0 {
		return stamp{}, fmt.Errorf("is %s, which is no Unix time, so its unit is not known; give --time-unit", input.Excerpt(text))
	}
	if most := math.MaxInt64/int64(unit) - 1; whole > most || whole < -most {
		return stamp{}, fmt.Errorf("is %s, which is too large for a unit of %v", input.Excerpt(text), unit)
	}
	return stamp{whole*int64(unit) + billionths/int64(time.Second/unit), certain}, nil
}

// parseDecimal keeps all the digits, which a float64 would not. Both parts have the number's sign.
func parseDecimal(text []byte) (whole, billionths int64, ok bool) {
	number, ok := input.ParseNumber(text)
	if whole, isInt := number.Int(); !ok || isInt && !bytes.Contains(text, []byte(".")) {
		return whole, 0, ok
	}
	digits := string(text)
	if strings.ContainsAny(digits, "eE") {
		f, _ := strconv.ParseFloat(digits, 64) // as it has been once
		digits = strconv.FormatFloat(f, 'f', -1, 64)
	}
	before, after, _ := strings.Cut(digits, ".")
	whole, err := strconv.ParseInt(before, 10, 64)
	billionths, ok = input.ParseShortInt([]byte(after + "000000000")[:9])
	if digits[0] == '-' {
		billionths = -billionths
	}
	return whole, billionths, ok && err == nil
}

// unitOfDate returns the unit in which a number is a Unix time of these decades, or 0.
func unitOfDate(n int64) time.Duration {
	for unit := time.Second; unit > 0; unit /= 1000 {
		if seconds := n / int64(time.Second/unit); seconds >= year2010 && seconds < year2050 {
			return unit
		}
	}
	return 0
}

func isDate(text []byte) bool {
	s, err := parseStamp(text, 0)
	return err == nil && (s.form != bare || unitOfDate(s.nanos) != 0)
}

// dateLayouts leaves out those such as 01/02/2006, which is two dates. Each takes a fraction of a second too.
var dateLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05",
	"2006-01-02T15:04:05 Z07:00", "2006-01-02T15:04:05 Z0700", "2006-01-02T15:04:05 -0700 MST", "2006-01-02T15:04:05 MST",
	"2006/01/02T15:04:05", "20060102T150405Z0700", "20060102T150405", "02/Jan/2006:15:04:05 -0700",
	time.RFC1123Z, time.RFC1123, time.RubyDate, time.UnixDate, time.ANSIC,
}

func parseDate(text string) (stamp, bool) {
	text, _, _ = strings.Cut(strings.ToUpper(text), " M=") // a time.Time prints its monotonic reading
	if day := len(time.DateOnly); len(text) > day && text[day] == ' ' && text[0]-'0' <= 9 {
		text = text[:day] + "T" + text[day+1:]
	}
	for _, layout := range dateLayouts {
		t, err := time.ParseInLocation(layout, text, time.UTC)
		switch {
		case err != nil:
		case t.IsZero(): // which is how a Go struct leaves the key out
			return stamp{}, true
		case strings.Contains(layout, "07"), strings.Contains(text, "UTC"), strings.Contains(text, "GMT"):
			return stamp{t.UnixNano(), certain}, true
		default: // a zone's name, such as CST, may stand for several
			return stamp{t.UnixNano(), zoneless}, true
		}
	}
	return stamp{}, false
}

// noteTime is for the node's latest event.
func (j *reader) noteTime(n *jsonNode, s stamp) {
	if s.nanos != 0 {
		j.hasTimes[s.form] = true
	} else if s.form != absent && n.timesOfZero == n.Len()-1 {
		n.timesOfZero++
	}
}

// settleTimes puts all the times in nanoseconds.
func (j *reader) settleTimes() {
	if j.hasTimes[zoneless] && (j.hasTimes[certain] || j.hasTimes[bare]) {
		j.Warn("%s: only some of the times have a zone; the others are taken for UTC", j.Run.Name)
	}
	if j.hasTimes[bare] && j.timesAreDates() {
		for t := range j.times {
			*t *= int64(unitOfDate(*t))
		}
	}
	fromStart := false
	for t := range j.times {
		fromStart = fromStart || *t < earliestDate
	}
	if !fromStart {
		return // and a time of 0 is one that was left out
	}
	if j.hasTimes[bare] {
		j.DoubtUnit(j.Run.Name + ": the times are not all Unix times, and are taken for nanoseconds; --time-unit gives their unit")
	}
	for _, n := range j.byIndex {
		model.StartAtZero(n.Node, n.timesOfZero)
	}
}

func (j *reader) timesAreDates() bool {
	if slices.ContainsFunc(j.byIndex, func(n *jsonNode) bool { return n.timesOfZero > 0 }) {
		return false
	}
	first, last := int64(math.MaxInt64), int64(0)
	for t := range j.times {
		unit := unitOfDate(*t)
		if unit == 0 {
			return false
		}
		first, last = min(first, *t*int64(unit)), max(last, *t*int64(unit))
	}
	return last-first < longestRun
}

// times yields those that are not 0.
func (j *reader) times(yield func(*int64) bool) {
	for _, n := range j.byIndex {
		for i, t := range n.Times {
			if t != 0 && !yield(&n.Times[i]) {
				return
			}
		}
	}
}
