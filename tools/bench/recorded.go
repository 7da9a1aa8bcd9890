package main

// This file has the rows whose inputs are recordings of Go programs.

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// recording returns the input that "cutmine run" makes in a folder of the repository.
func (b *bench) recording(name, folder string, args ...string) input {
	return input{path: filepath.Join(b.data, name), record: func(logs string) error {
		err := b.runIn(folder, nil, slices.Concat([]string{b.cutmine, "run", "--no-analyze", "--logs", logs}, args)...)
		if err != nil {
			_ = os.RemoveAll(logs)
		}
		return err
	}}
}

// storeShapes are those of the state that the program in ./store can keep.
var storeShapes = []string{"table", "nested", "sets", "queue", "pointers"}

func (b *bench) store(shape string, keys int) input {
	return b.recording(fmt.Sprintf("%s-%d", shape, keys), "tools/bench/store",
		"--watch", "main."+shape, "--", "go", "run", ".", "-shape", shape, "-keys", fmt.Sprint(keys))
}

func smallStores(b *bench) (trials []trial) {
	for _, shape := range storeShapes {
		keys := b.scaled(2000)
		trials = append(trials, b.besideReading(fmt.Sprintf("%s, %d keys", shape, keys), b.store(shape, keys)))
	}
	return trials
}

func largeStores(b *bench) (trials []trial) {
	for _, shape := range storeShapes {
		keys := b.scaled(2000)
		trials = append(trials, trial{
			about: fmt.Sprintf("%s, %d keys", shape, 10*keys),
			ours:  b.analyze(b.store(shape, 10*keys)), beside: b.analyze(b.store(shape, keys)).named("a tenth"),
		})
	}
	return trials
}

func groupcache(b *bench) []trial {
	logs := b.recording("groupcache", "examples/groupcache", "--watch", "groupcache.Group.mainCache.lru.cache", "--", "go", "run", ".", "-nodes=2")
	return []trial{{about: "2 nodes, 2,000 keys", ours: b.analyze(logs)}}
}

func wideNATS(b *bench) []trial {
	logs := b.recording("nats", "examples/nats", "--procfile", "Procfile", "--watch", "server.raft", "--watch", "server.stream", "--watch", "server.consumer")
	return []trial{{about: "all of raft, stream and consumer", ours: b.analyze(logs)}}
}

func etcd(b *bench) []trial {
	var runs []input
	for i := range 3 {
		runs = append(runs, b.recording(fmt.Sprint("etcd-", i+1), "examples/etcd", "--procfile", "Procfile", "--watch", "go.etcd.io/raft/v3"))
	}
	return []trial{b.besideReading("3 runs of 3 members", runs...)}
}

// besideReading sets analyze against check with no invariant, which only reads.
func (b *bench) besideReading(about string, runs ...input) trial {
	return trial{about: about, ours: b.analyze(runs...), beside: b.check("nothing.txt", nil, runs...).named("reading")}
}
