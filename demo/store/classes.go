package main

import (
	"fmt"
	"log"
	"time"
)

// The paper on coherence sorts the runs of volume callbacks by what the client
// has of a file and its volume at the start, which of that is stale, and what it
// has at the end. Here a run is a script:
//
//	f  read the file, by file callbacks, and so validate the file first
//	v  read it by volume callbacks, and so validate the volume first
//	w  another client writes it
//	o  another client writes some other file
//	x  the connection fails
var runClasses = []struct{ start, setup, run, end string }{
	{"nothing", "", "fw", ""},
	{"nothing", "", "fx", "/f"},
	{"nothing", "", "vx", "/f volume"},
	{"nothing", "", "vovovox", "/f"}, // the volume's callback comes and goes

	{"file", "fx", "fw", ""},
	{"file", "fx", "fx", "/f"},
	{"file", "fx", "vx", "/f volume"},
	{"stale file", "fxw", "f", "/f*"}, // a failed validation ends the run, and a fetch begins the next

	{"file and volume", "vx", "fvw", ""},
	{"file and volume", "vx", "vo", "/f"},
	{"file and volume", "vx", "vx", "/f volume"},
	{"file and volume", "vx", "fvx", "/f volume"},

	{"file and stale volume", "vxo", "fvw", ""},
	{"file and stale volume", "vxo", "vox", "/f"},
	{"file and stale volume", "vxo", "fvx", "/f volume"},

	{"stale file and volume", "vxw", "f", "/f* volume"},
	{"stale file and volume", "vxw", "v", "/f* volume*"},
}

// classes makes a run of each class, at one replica. Every read must give the
// latest text, and the cache must end as the class says.
func (w workload) classes() {
	reader, writer := w.clients[0], w.clients[1]
	w.do(reader, "use", w.replicas[0])
	w.do(writer, "use", w.replicas[0])
	w.create("f", "other")
	text := "new"
	play := func(script string) (cache string) {
		for _, step := range script {
			switch step {
			case 'f', 'v':
				w.caching = map[rune]caching{'f': fileCallbacks, 'v': volumeCallbacks}[step]
				for range 2 { // a volume's callback may wait for the second read
					if got := w.do(reader, "get", "f"); got != text {
						w.check(fmt.Errorf("read %q, after %q was written", got, text))
					}
					w.do(reader, "status")
				}
			case 'w':
				text = fmt.Sprint("written at ", time.Now().UnixMicro())
				w.do(writer, "put", "f", text)
			case 'o':
				w.do(writer, "put", "other", text)
			case 'x':
				w.do(reader, "use", w.replicas[0])
			}
			cache = w.do(reader, "status")
		}
		return cache
	}
	for _, class := range runClasses {
		play("vw" + class.setup) // from an empty cache
		if end := play(class.run); end != class.end {
			w.check(fmt.Errorf("from %s, %q left the cache as %q, and not as %q", class.start, class.run, end, class.end))
		}
	}
	if w.err == nil {
		log.Printf("all %d kinds of run ended as they should", len(runClasses))
	}
}
