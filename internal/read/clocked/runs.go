package clocked

// This file decides which stamped logs, and which of their sections, are one run.
//
// No log names its run, but a node's own count never repeats within one. So each log is
// surveyed for the range of counts that it has of each node, and logs are taken in
// order until a range overlaps one that the run already has:
//
//	1a  a: 1-9
//	1b  b: 1-4    one run
//	2a  a: 1-7    a's events again, and so the next
//	2b  b: 1-5
//
// In a folder, logs that only repeat others are dropped first. If the logs of a group have
// several sections, because runs were appended, the first sections are one run, and so on.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A track is a node's events, or its dumps.
type track struct {
	host string
	dump bool
}

// An extent is what one log has of a track.
type extent struct {
	first, last int64  // the node's own counts
	digest      uint64 // of the events, in any order
}

// A survey is a log, with what tells it from the logs of other runs.
type survey struct {
	*stampedLog
	extents map[track]extent
	named   map[string]bool // by its clocks
}

func newSurvey(log *stampedLog) *survey {
	s := &survey{log, map[track]extent{}, map[string]bool{}}
	for _, sec := range log.sections {
		for _, e := range sec.events {
			t := track{e.host, e.dump}
			x := s.extents[t]
			digest := value.Mix(value.Mix(uint64(e.count), uint64(e.weight)), xxhash.Sum64String(e.message))
			for _, f := range e.fields {
				digest = value.Mix(digest, value.Hash(f.value))
			}
			s.extents[t] = extent{min(cmp.Or(x.first, e.count), e.count), max(x.last, e.count), x.digest + digest}
			for _, entry := range e.clock {
				s.named[entry.host] = true
			}
		}
	}
	return s
}

func (s *survey) has(host string) bool {
	return s.extents[track{host, false}].last > 0 || s.extents[track{host, true}].last > 0
}

// overlaps reports whether both have the same event of a node.
func (s *survey) overlaps(other *survey) bool {
	for t, x := range s.extents {
		if y, ok := other.extents[t]; ok && x.first <= y.last && y.first <= x.last {
			return true
		}
	}
	return false
}

// knowsOf reports whether the clocks name a node that the other has a log of.
func (s *survey) knowsOf(other *survey) bool {
	for t := range other.extents {
		if s.named[t.host] {
			return true
		}
	}
	return false
}

func stampedRuns(folder string, logs []*stampedLog) ([]*model.Run, error) {
	var surveys []*survey
	for _, log := range logs {
		for _, part := range log.unmerged() {
			surveys = append(surveys, newSurvey(part))
		}
	}
	if folder != "" {
		surveys = withoutCopies(surveys)
	}
	groups, err := groupSurveys(surveys, folder != "")
	if err != nil {
		return nil, err
	}

	var runs []*model.Run
	for _, group := range groups {
		name := group[0].path
		if folder != "" && len(groups) == 1 && len(logs) > 1 {
			name = folder
		} else if last := group[len(group)-1].path; last != name {
			name = fmt.Sprintf("%s and %d more", name, len(group)-1)
		}
		found, err := sectionRuns(name, group)
		if err != nil {
			return nil, err
		}
		runs = append(runs, found...)
	}
	if folder != "" && len(groups) > 1 {
		runs[0].Warnings = append(runs[0].Warnings, fmt.Sprintf("%s holds %d runs, which are kept apart", folder, len(runs)))
	}
	return runs, nil
}

// unmerged undoes the joining of several nodes' logs, if runs had been appended
// to them: then a section is a run of one node, and not a run.
func (log *stampedLog) unmerged() []*stampedLog {
	var parts []*stampedLog
	partOf := map[string]*stampedLog{}
	for _, sec := range log.sections {
		host := sec.events[0].host
		if slices.ContainsFunc(sec.events, func(e *stampedEvent) bool { return e.host != host }) {
			return []*stampedLog{log}
		}
		if partOf[host] == nil {
			partOf[host] = &stampedLog{path: log.path}
			parts = append(parts, partOf[host])
		}
		partOf[host].sections = append(partOf[host].sections, sec)
	}
	return parts
}

// withoutCopies drops the logs that only repeat others, as the file that was
// merged for ShiViz does.
func withoutCopies(surveys []*survey) []*survey {
	type copied struct {
		track
		extent
	}
	holders := map[copied]int{}
	for _, s := range surveys {
		for t, x := range s.extents {
			holders[copied{t, x}]++
		}
	}
	// A node may do the same in two runs, so one file must repeat several nodes.
	tracksIn := map[string]int{}
	original := map[string]bool{}
	for _, s := range surveys {
		for t, x := range s.extents {
			tracksIn[s.path]++
			original[s.path] = original[s.path] || holders[copied{t, x}] == 1
		}
	}
	return slices.DeleteFunc(surveys, func(s *survey) bool {
		needed := original[s.path] || tracksIn[s.path] == 1
		for t, x := range s.extents {
			needed = needed || holders[copied{t, x}] == 1
		}
		for t, x := range s.extents {
			if !needed {
				holders[copied{t, x}]--
			}
		}
		return !needed
	})
}

// groupSurveys returns the logs of each run. A log belongs with those before it
// until it repeats an event. Outside a folder their clocks must also join them.
func groupSurveys(surveys []*survey, inFolder bool) (groups [][]*survey, err error) {
	for rest := surveys; len(rest) > 0; {
		n, joined := 1, inFolder
		for ; n < len(rest) && !slices.ContainsFunc(rest[:n], rest[n].overlaps); n++ {
			next := rest[n]
			joined = joined || slices.ContainsFunc(rest[:n], func(s *survey) bool { return s.knowsOf(next) || next.knowsOf(s) })
		}
		if !joined {
			n = 1
		}
		groups, rest = append(groups, rest[:n]), rest[n:]
	}
	for _, group := range groups {
		for _, s := range group {
			for _, host := range slices.Sorted(maps.Keys(s.named)) {
				has := func(s *survey) bool { return s.has(host) }
				if len(groups) < len(surveys) && !slices.ContainsFunc(group, has) && slices.ContainsFunc(surveys, has) {
					return nil, fmt.Errorf("cannot tell which log of %q goes with %s; give each run a folder of its own", host, s.path)
				}
			}
		}
	}
	return groups, nil
}

// sectionRuns makes a run of the logs' first sections, one of their second, and so on.
func sectionRuns(name string, group []*survey) (runs []*model.Run, err error) {
	first := group[0]
	for _, s := range group {
		if len(s.sections) != len(first.sections) {
			return nil, fmt.Errorf("%s has %d runs of %q but %s has %d of %q, so cutmine cannot tell which go together; keep the same runs in each",
				first.path, len(first.sections), first.sections[0].events[0].host, s.path, len(s.sections), s.sections[0].events[0].host)
		}
	}
	for i, sec := range first.sections {
		var events []*stampedEvent
		for _, s := range group {
			events = append(events, s.sections[i].events...)
		}
		title := name
		if len(first.sections) > 1 {
			title = fmt.Sprintf("%s (%s)", name, cmp.Or(sec.label, fmt.Sprintf("run %d of %d", i+1, len(first.sections))))
		}
		run, err := buildStamped(title, events)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}
