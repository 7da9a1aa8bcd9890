package binlog

// This file finds the messages in pipes, socket pairs and connections in memory.
//
// Each way that bytes flow has a name, under which its writers and readers logged it. One
// writer and one reader are matched by offset, as in a stream. But a pipe can have many of
// each, and some without a log, and then the offsets do not tell whose bytes a read took.
// In such a shared pipe the times decide, which all come from one host. A read takes the
// oldest bytes that were sent before it, and the rest is input from outside. It is also put
// after each writer's last send before it, in case that was what it got:
//
//	a sends 4 bytes at 1    b sends 4 at 2    a read takes 4 at 3
//	the message is a's, and b's send comes before the read too
//
// That may order events which were concurrent, but only as they did happen.

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

func (s logSocket) writesPipe() bool {
	return s.kind == logformat.PipeWriter || s.kind == logformat.StandardOutput
}

func (s logSocket) readsPipe() bool {
	return s.kind == logformat.PipeReader || s.kind == logformat.StandardInput
}

func (s logSocket) isPipe() bool { return s.writesPipe() || s.readsPipe() }

type pipeName struct{ host, name string }

// dropLoosePipes takes out of the logs what went through pipes of which they have
// only one end. Most of that is a node's own output, which is to change nothing in a run.
func dropLoosePipes(processes []*process) {
	written, read := map[pipeName]bool{}, map[pipeName]bool{}
	for _, p := range processes {
		for _, s := range p.sockets {
			if s.writesPipe() {
				written[pipeName{p.host, s.local}] = true
			} else if s.readsPipe() {
				read[pipeName{p.host, s.local}] = true
			}
		}
	}
	for _, p := range processes {
		loose := make([]bool, len(p.sockets))
		for i, s := range p.sockets {
			name := pipeName{p.host, s.local}
			loose[i] = s.isPipe() && (!written[name] || !read[name])
		}
		p.dropPipes(loose)
	}
}

// dropPipes takes out the records of some sockets, and counts the bytes that they moved.
// A follower may find their other ends later, and then needs to know where they stand.
func (p *process) dropPipes(loose []bool) {
	var found []logRecord
	p.dropped = map[int32]uint64{}
	for _, socket := range slices.Sorted(maps.Keys(p.forgotten)) {
		if loose[socket] {
			p.dropped[socket] = p.forgotten[socket]
		} else {
			found = append(found, logRecord{tag: logformat.Socket, subject: socket, time: p.carried.time, number: p.forgotten[socket]})
		}
	}
	if found != nil {
		p.records = append(found, p.records...)
	}
	if !slices.Contains(loose, true) {
		return
	}
	lastSend := map[int32]uint64{}
	p.records = slices.DeleteFunc(p.records, func(r logRecord) bool {
		if !r.isTraffic() || !loose[r.subject] {
			return false
		}
		p.dropped[r.subject] += r.number
		switch r.tag {
		case logformat.Send:
			lastSend[r.subject] = r.number
		case logformat.Short:
			p.dropped[r.subject] -= lastSend[r.subject]
		case logformat.Receive:
			p.readsLoosePipe = true
		case logformat.Close:
			if p.sockets[r.subject].readsPipe() {
				delete(p.dropped, r.subject)
			}
		}
		return true
	})
}

func (r *logRecord) isTraffic() bool { return logformat.Socket <= r.tag && r.tag <= logformat.EOF }

// A pipe is one way that bytes flow, with all who used it.
type pipe struct {
	writers, readers []*endpoint
	sends, receives  []piece // by time
}

// A piece is a send or a receive, with whose it is.
type piece struct {
	transfer
	by *endpoint
}

func (lr *logRun) pipes() (all []*pipe) {
	byName := map[pipeName]*pipe{}
	for _, e := range lr.endpoints {
		if !e.isPipe() {
			continue
		}
		name := pipeName{e.life.host, e.local}
		p := byName[name]
		if p == nil {
			p = &pipe{}
			byName[name], all = p, append(all, p)
		}
		if e.writesPipe() {
			p.writers, p.sends = append(p.writers, e), appendPieces(p.sends, e.sends, e)
		} else {
			p.readers, p.receives = append(p.readers, e), appendPieces(p.receives, e.receives, e)
		}
	}
	byTime := func(a, b piece) int { return cmp.Compare(a.time, b.time) }
	for _, p := range all {
		slices.SortStableFunc(p.sends, byTime)
		slices.SortStableFunc(p.receives, byTime)
	}
	return all
}

func appendPieces(pieces []piece, transfers []transfer, by *endpoint) []piece {
	for _, t := range transfers {
		if t.size > 0 {
			pieces = append(pieces, piece{t, by})
		}
	}
	return pieces
}

func (lr *logRun) matchPipes() {
	pipes := lr.pipes()
	for _, p := range pipes { // every death must be known before it is asked what was unread
		lr.matchPipeEnds(p.writers, p.readers)
		lr.matchPipeEnds(p.readers, p.writers)
	}
	stop := lr.lastActivity()
	for _, p := range pipes {
		lr.noteUnread(p, lr.matchPipeBytes(p), stop)
	}
}

// isShared reports whether the pipe had other users than one recorded writer and one
// recorded reader, as far as the logs show.
func (p *pipe) isShared() bool {
	mixed := func(pieces []piece) bool {
		return slices.ContainsFunc(pieces, func(t piece) bool { return t.by != pieces[0].by })
	}
	if mixed(p.sends) || mixed(p.receives) {
		return true
	}
	sends, ahead := p.sends, int64(0) // how many more bytes were sent than received
	for _, receive := range p.receives {
		for ; len(sends) > 0 && sends[0].time <= receive.time+clockSlack; sends = sends[1:] {
			ahead += int64(sends[0].size)
		}
		if ahead -= int64(receive.size); ahead < 0 {
			return true // someone else wrote
		}
	}
	someoneElseRead := ahead > 0 || len(sends) > 0
	return someoneElseRead && slices.ContainsFunc(p.readers, func(e *endpoint) bool { return e.eof.State != 0 })
}

// matchPipeBytes joins the sends to the receives, and returns what is left of the sends.
func (lr *logRun) matchPipeBytes(p *pipe) (unread []piece) {
	shared, sends := p.isShared(), slices.Clone(p.sends)
	for _, receive := range p.receives {
		for left := receive.size; left > 0 && len(sends) > 0 && (!shared || sends[0].time <= receive.time); {
			lr.joinPieces(sends[0], receive)
			n := min(left, sends[0].size)
			left, sends[0].size = left-n, sends[0].size-n
			if sends[0].size == 0 {
				sends = sends[1:]
			}
		}
	}
	if shared {
		lr.orderByTime(p)
	}
	return sends
}

func (lr *logRun) joinPieces(send, receive piece) {
	switch m := (model.Message{Send: send.Event, Receive: receive.Event}); {
	case send.State == 0 || receive.State == 0: // it is older than its log, or forgotten
	case send.time > receive.time:
		lr.backdated = append(lr.backdated, m)
	default:
		lr.Run.Messages = append(lr.Run.Messages, m)
	}
}

// orderByTime puts each read of a shared pipe after all that had been sent by then.
func (lr *logRun) orderByTime(p *pipe) {
	for _, reader := range p.readers {
		ordered := map[*endpoint]model.Event{} // the latest send of each writer that the reader is after
		for _, receive := range reader.receives {
			for _, writer := range p.writers {
				i := sort.Search(len(writer.sends), func(i int) bool { return writer.sends[i].time >= receive.time }) - 1
				if i >= 0 && writer.sends[i].Event != ordered[writer] && writer.life != reader.life {
					ordered[writer] = writer.sends[i].Event
					lr.Run.Messages = append(lr.Run.Messages, model.Message{Send: ordered[writer], Receive: receive.Event, Indirect: true})
				}
			}
		}
	}
}

// matchPipeEnds puts each finding that one side of a pipe is gone after the closes and
// deaths there. The last of those is the message, since a pipe ends only with its last writer.
func (lr *logRun) matchPipeEnds(gone, finders []*endpoint) {
	for _, to := range finders {
		if to.eof.State == 0 {
			continue
		}
		var ends []piece
		for _, from := range gone {
			switch l := from.life; {
			case from.shut.State != 0 && from.shut.time <= to.eof.time:
				ends = append(ends, piece{from.shut, from})
			case from.shut.State == 0 && !l.cutShort && l.node != to.life.node && l.end <= to.eof.time:
				ends = append(ends, piece{transfer{Event: l.exit(to.eof.time), time: l.end}, from})
			}
		}
		slices.SortStableFunc(ends, func(a, b piece) int { return cmp.Compare(a.time, b.time) })
		for i, end := range ends {
			// A writer finds its reader gone only if it happens to write, and a harness
			// without state only waits for its nodes to end.
			awaited := i == len(ends)-1 && to.readsPipe() && len(to.life.members) > 0
			lr.Run.Messages = append(lr.Run.Messages, model.Message{Send: end.Event, Receive: to.eof.Event, Indirect: !awaited})
		}
	}
}

// noteUnread leaves in flight what a reader could still have read when the run ended.
// A parent that takes in its child's first lines of output and ignores the rest is not
// such a reader: that is a log.
func (lr *logRun) noteUnread(p *pipe, unread []piece, stop int64) {
	i := slices.IndexFunc(p.readers, func(e *endpoint) bool { return e.eof.State == 0 && e.listensAt(stop) })
	if i < 0 {
		return
	}
	reader := p.readers[i]
	for _, send := range unread {
		from := send.by
		from.unread, from.peer = append(from.unread, send.transfer), reader
		isLog := from.kind == logformat.StandardOutput && reader.kind != logformat.StandardInput && stop-unread[0].time > shutdownGrace
		if send.State != 0 && !isLog {
			lr.leaveUnread(send.transfer, from, reader)
		}
	}
}
