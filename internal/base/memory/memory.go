// Package memory suits the garbage collector to the runs that are being analyzed, and says
// when they do not fit, before the kernel or the runtime ends the program without a word.
package memory

import (
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const mib = 1 << 20

// Advice ends a sentence that says that memory has run out.
const Advice = "record shorter runs, watch fewer variables, or mine fewer runs at a time"

// Manage goes on until stop is closed, and then returns nil. It returns an error as soon as
// the program needs more memory than there was for it at the start.
func Manage(stop <-chan struct{}) error { return manage(os.DirFS("/"), stop) }

func manage(root fs.FS, stop <-chan struct{}) error {
	room, known := available(root)
	if known && os.Getenv("GOMEMLIMIT") == "" {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(room / 8 * 7)))
	}
	paces := os.Getenv("GOGC") == ""
	if paces {
		defer debug.SetGCPercent(debug.SetGCPercent(measure().growth()))
	}
	const interval = 10 * time.Millisecond // in which few megabytes can be filled
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for cycles := uint64(0); ; {
		select {
		case <-stop:
			return nil
		case <-ticker.C:
		}
		h := measure()
		if known && h.exceeds(room) {
			return fmt.Errorf("the runs do not fit in the %d MiB of memory that there is; %s", room/mib, Advice)
		}
		if paces && h.cycles != cycles { // to set it stops the world
			cycles = h.cycles
			debug.SetGCPercent(h.growth())
		}
	}
}

// A heap is what the runtime says of its memory, in bytes.
type heap struct {
	live          uint64 // at the last collection
	used, objects uint64 // now, with garbage; the second is a count
	cycles        uint64
}

func measure() heap {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/objects:objects"}, {Name: "/gc/cycles/total:gc-cycles"},
	}
	metrics.Read(samples)
	return heap{samples[0].Value.Uint64(), samples[1].Value.Uint64(), samples[2].Value.Uint64(), samples[3].Value.Uint64()}
}

// exceeds reports whether a heap leaves too little of some room to go on in. Close to
// its limit, the collector would take nearly all the time.
func (h heap) exceeds(room uint64) bool { return h.live > room/4*3 || h.used > room/16*15 }

// growth returns by how many percent the heap may grow before the next collection.
//
// A collection costs by the object, and not by the byte. The columns of numbers that a long
// run has are few and large, so they are collected often and take little more than their size.
// The versions of a large map are millions of small objects, and get more room. So does
// any heap of a modest size, where memory is worth less than the time.
func (h heap) growth() int {
	const (
		least, most = 5, 3200
		floor       = 64 * mib // of room, which keeps a small heap from being collected again and again
		perObject   = 96       // bytes
		modest      = 400 * mib
	)
	live := max(h.live, 2*mib)
	objects := float64(h.objects) * float64(h.live) / float64(max(h.used, 1))
	room := max(floor, min(float64(live)/4, 2*floor), min(perObject*objects, 1.5*float64(live)))
	room = max(room, min(3*float64(live), modest-float64(live)))
	return min(max(int(100*room/float64(live)), least), most)
}
