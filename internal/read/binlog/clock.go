package binlog

// Under --clocks=inband each message names its sender, so addresses that a
// proxy or NAT has changed are not needed. Its clock also tells what the sender
// had heard, which keeps the order of events if the sender's own log is gone.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A tick is one of a process's stamped sends, counted from 1.
type tick struct{ token, count uint64 }

// A logStamp is what a receiver logged of the clock in a message.
type logStamp struct {
	socket uint64 // the sender's
	ticks  []tick // the message's own, and then those that were news
}

// A stamped is a stamp and the index of the receive that it came before.
type stamped struct {
	logStamp
	receive int
}

// scanStamp reads the rest of a Clock record, and returns its index.
func (s *logScanner) scanStamp() uint64 {
	st := logStamp{socket: s.number()}
	for range s.count() {
		st.ticks = append(st.ticks, tick{s.number(), s.number()})
	}
	s.stamps = append(s.stamps, st)
	return uint64(len(s.stamps) - 1)
}

// clock replays a Tick or a Clock record.
func (r *replayer) clock(record *logRecord) {
	if record.tag == logformat.Tick {
		r.ticks++
	}
	for _, e := range r.endsOf(record.subject) {
		if e.life.run.covers(record.time) {
			r.stamp(e, record)
		}
	}
}

func (r *replayer) stamp(e *endpoint, record *logRecord) {
	if record.tag == logformat.Clock {
		if st := r.stamps[record.number]; len(st.ticks) > 0 {
			e.stamps = append(e.stamps, stamped{st, len(e.receives)})
		}
		return
	}
	if len(e.sends) > 0 {
		t, send := tick{r.token, r.ticks}, &e.sends[len(e.sends)-1]
		if e.life.run.ticks == nil {
			e.life.run.ticks = map[tick]model.Event{}
		}
		e.life.run.ticks[t] = send.Event
		if e.kind == logformat.Packets {
			send.size = t.digest()
		}
	}
}

// digest stands for the content of the datagram that was stamped with t.
func (t tick) digest() uint64 { return t.token + t.count }

// readStamps returns the connections whose ends named each other. It also gives
// datagrams their senders' ticks for content.
func (lr *logRun) readStamps() (pairs [][2]*endpoint) {
	if !slices.ContainsFunc(lr.endpoints, func(e *endpoint) bool { return e.stamps != nil }) {
		return nil
	}
	type name struct{ token, socket uint64 }
	byName := map[name]*endpoint{}
	for _, e := range lr.endpoints {
		byName[name{e.life.token, e.number}] = e
	}
	for _, e := range lr.endpoints {
		for _, st := range e.stamps {
			if st.receive == len(e.receives) {
				break // the run ended first
			}
			receive := &e.receives[st.receive]
			if _, logged := lr.ticks[st.ticks[0]]; !logged {
				lr.addHearsay(st.ticks[1:], receive.Event)
			}
			peer := byName[name{st.ticks[0].token, st.socket}]
			if e.kind == logformat.Packets {
				receive.size = st.ticks[0].digest()
			} else if peer != nil && peer.kind != logformat.Packets && !e.paired && !peer.paired {
				e.paired, peer.paired, pairs = true, true, append(pairs, [2]*endpoint{e, peer})
			}
		}
	}
	return pairs
}

// addHearsay orders a receive after the sends that its sender had heard of.
func (lr *logRun) addHearsay(ticks []tick, receive model.Event) {
	for _, t := range ticks {
		if send, ok := lr.ticks[t]; ok {
			lr.Run.Messages = append(lr.Run.Messages, model.Message{Send: send, Receive: receive, Indirect: true})
		}
	}
}
