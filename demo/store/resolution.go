package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// A resolution is one attempt to bring all replicas together, at its coordinator.
// That one takes part like the others, by messages to itself.
type resolution struct {
	request message
	order   round // of the present phase
	replies []round
	seen    vector // by any replica
}

// A result is what has become of the resolutions that a replica coordinated.
type result int

const (
	unasked result = iota
	unfinished
	resolved
	needsPerson
)

func needsRepair(conflicts []string) error {
	return fmt.Errorf("%s: %s", manualRepair, strings.Join(conflicts, "; "))
}

const manualRepair = "the volume needs manual repair"

func (r *replica) coordinate(m message) {
	if r.repair.running != nil {
		r.mail.send(m.From, m.answer("", errLocked))
		return
	}
	attempt := fmt.Sprint(r.id, "@", time.Now().UnixMicro())
	r.repair.running, r.repair.result = &resolution{request: m, order: round{Attempt: attempt}, seen: vector{}}, unfinished
	r.begin(round{Phase: lockVolume})
}

// begin sends a phase's order, and gives up if not all answer it in time.
func (r *replica) begin(next round) {
	res := r.repair.running
	next.Attempt = res.order.Attempt
	res.order, res.replies = next, nil
	r.tell(r.everyone(), message{Kind: order, Round: next})
	r.mail.after(r.config.timeout, func() {
		if r.repair.running == res && res.order.Phase == next.Phase {
			r.conclude(unfinished, errors.New("a replica does not answer"))
		}
	})
}

func (r *replica) collect(m message) {
	res := r.repair.running
	if res == nil || m.Round.Attempt != res.order.Attempt || m.Round.Phase != res.order.Phase {
		return
	}
	if m.Error != "" {
		r.conclude(unfinished, errors.New(m.Error))
	} else if res.replies = append(res.replies, m.Round); len(res.replies) == len(r.everyone()) {
		r.proceed(res)
	}
}

// proceed follows a phase that all have answered.
func (r *replica) proceed(res *resolution) {
	var log []effector
	var conflicts []string
	sameCommit, upToDate := true, true
	for _, reply := range res.replies {
		res.seen.add(reply.Seen)
		for _, e := range reply.Log {
			res.seen.add(vector{e.Dot.Origin: e.Dot.N})
		}
		log, conflicts = append(log, reply.Log...), append(conflicts, reply.Commit.Conflicts...)
		sameCommit = sameCommit && reply.Commit.StoreID == res.replies[0].Commit.StoreID
		upToDate = upToDate && maps.Equal(reply.Seen, reply.Commit.Vector)
	}
	slices.Sort(conflicts)
	if conflicts = slices.Compact(conflicts); conflicts == nil && !sameCommit {
		// Logs that begin at different commits have no point in common to merge from.
		conflicts = []string{"only some replicas committed the last resolution"}
	}
	disputed := conflicts != nil && !res.request.Force

	switch phase := res.order.Phase; {
	case phase == installVersion, phase == lockVolume && conflicts == nil && upToDate:
		r.conclude(resolved, nil)
	case phase == markConflict:
		r.conclude(needsPerson, needsRepair(res.order.Commit.Conflicts))
	case phase == parseLogs && disputed:
		r.begin(round{Phase: checkConflicts, Commit: commit{Conflicts: conflicts}})
	case disputed:
		r.begin(round{Phase: markConflict, Commit: commit{Conflicts: conflicts}})
	case phase == lockVolume:
		r.begin(round{Phase: fetchLogs})
	case phase == fetchLogs:
		r.begin(round{Phase: parseLogs, Log: distinct(log)})
	default:
		r.begin(round{Phase: installVersion, Commit: commit{StoreID: res.order.Attempt, Vector: res.seen}})
	}
}

func distinct(log []effector) []effector {
	slices.SortFunc(log, func(a, b effector) int {
		return cmp.Or(cmp.Compare(a.Dot.N, b.Dot.N), cmp.Compare(a.Dot.Origin, b.Dot.Origin))
	})
	return slices.CompactFunc(log, func(a, b effector) bool { return a.Dot == b.Dot })
}

func (r *replica) conclude(how result, err error) {
	res := r.repair.running
	r.repair.running, r.repair.result = nil, how
	r.tell(r.everyone(), message{Kind: order, Round: round{Attempt: res.order.Attempt, Phase: unlocked}})
	r.mail.send(res.request.From, res.request.answer("", err))
}
