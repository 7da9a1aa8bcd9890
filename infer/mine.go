package infer

import (
	"context"

	"github.com/cutmine/cutmine/internal/mine/miner"
	"github.com/cutmine/cutmine/internal/mine/rank"
	"github.com/cutmine/cutmine/trace"
)

// Mine returns the invariants that held in each of the runs.
func Mine(runs []*trace.Run, opts Options) (*Report, error) {
	return MineContext(context.Background(), runs, opts)
}

// MineContext is [Mine], but gives up when the context is done. It then returns
// no report, and the context's error.
func MineContext(ctx context.Context, runs []*trace.Run, opts Options) (*Report, error) {
	found, err := miner.Mine(ctx, opts.corpus(ctx, runs), miner.Options{
		All: opts.All, Kinds: convert(opts.Kinds, Kind.internal), Baseline: opts.Baseline,
	})
	if err != nil {
		return nil, err
	}
	return &Report{
		Invariants: convert(found.Rows, func(r rank.Row) Invariant { return Invariant(r) }),
		NearMisses: convert(found.NearMisses, nearMissOf),
		Coverage:   convert(found.Coverage, func(c miner.Coverage) Coverage { return Coverage(c) }),
		Warnings:   found.Warnings,
		Risk:       found.Risk,
	}, nil
}

// A Report is what Mine found.
type Report struct {
	Invariants []Invariant // best first
	NearMisses []NearMiss  // a few, the nearest first
	Coverage   []Coverage  // of the scopes always, drained and settled, if the runs are of a system
	Warnings   []string    // what the report may lack, and why

	// Risk estimates the chance that a fresh run of the same workload violates an
	// invariant that is not Doubtful.
	Risk float64
}

// An Invariant held in every cut of its scope, in every run.
type Invariant struct {
	Text    string // as Check reads it
	Meaning string // in plain words

	// Support counts the local states that took part in a cut that met the
	// premise, but not one that repeats the named variables of the state before.
	Support int

	New bool // the Baseline does not imply it

	// Subject names the roles that it is about.
	Subject string

	// Doubtful means that a sound run may well refute it. It is not fit to fail a build.
	Doubtful bool
}

// A NearMiss is a relation that held in all but a few of its Support.
type NearMiss struct {
	Invariant
	Violating int             // the local states that took part in a cut against it
	InSteps   bool            // it is about a whole role, and Violating counts the steps that left it false
	First     *Counterexample // an early one, from the first run that has any
}

func nearMissOf(n rank.NearMiss) NearMiss {
	return NearMiss{Invariant: Invariant(n.Row), Violating: n.Violating, InSteps: n.InSteps, First: counterexampleOf(n.First)}
}

// Coverage is the share of all local states that lie in some cut of a scope.
type Coverage struct {
	Scope string
	Share float64 // from 0 to 1
}
