package recorder

import (
	"encoding/binary"
	"os"
	"strconv"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file keeps the vector clock that messages carry under --clocks=inband.
// A stamp is numbers: the sender's socket, and then a process's token and its
// count of stamps, for each process that the sender has heard of, itself first.

var (
	clock   []clockEntry       // the process's own comes first
	entryOf = map[uint64]int{} // by token
)

type clockEntry struct{ token, count uint64 }

// startClock gives the process a token that no other has.
func startClock() {
	if clock == nil {
		self := hostID() + " " + strconv.Itoa(os.Getpid()) + " " + strconv.FormatInt(now(), 36)
		token := digest(unsafe.Pointer(unsafe.StringData(self)), len(self))
		clock, entryOf[token] = []clockEntry{{token, 0}}, 0
		log.append(appendNumbers([]byte{logformat.Token}, token))
	}
}

// Stamp ticks the clock for the send in progress, and returns as much of it as
// fits in limit bytes.
func (s *socket) Stamp(limit int) []byte {
	g := lock()
	defer unlock(g)
	startClock()
	clock[0].count++
	log.append(appendNumbers(append(record[:0], logformat.Tick), s.id))
	stamp := appendNumbers(nil, s.id)
	for _, e := range clock {
		if len(stamp)+2*binary.MaxVarintLen64 <= limit {
			stamp = appendNumbers(stamp, e.token, e.count)
		}
	}
	return stamp
}

// Merge takes in the stamp of what is about to be received, and logs its sender
// and whatever else in it is news.
func (s *socket) Merge(stamp []byte) {
	g := lock()
	defer unlock(g)
	startClock()
	next := func() uint64 {
		n, size := binary.Uvarint(stamp)
		if size <= 0 {
			size = len(stamp)
		}
		stamp = stamp[size:]
		return n
	}
	from := next()
	var news []uint64
	for len(stamp) > 0 {
		token, count := next(), next()
		i, known := entryOf[token]
		if !known {
			i, clock = len(clock), append(clock, clockEntry{token, 0})
			entryOf[token] = i
		}
		if news == nil || count > clock[i].count {
			news = append(news, token, count)
		}
		if i > 0 {
			clock[i].count = max(clock[i].count, count)
		}
	}
	if news != nil {
		record = appendNumbers(append(record[:0], logformat.Clock), s.id, from, uint64(len(news)/2))
		log.append(appendNumbers(record, news...))
	}
}
