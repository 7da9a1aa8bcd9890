package sim

import "slices"

var window = Protocol{
	Name:  "window",
	About: "a sliding window to several receivers, with retransmission; the bug slides past a packet that one lacks",
	Lossy: true,
	Truths: truths(
		"always forall s in sender, r in receiver: s.base <= r.expected",
		"always forall s in sender, r in receiver: r.expected <= s.next",
		"always forall s in sender: s.next - s.base <= 4",
		"step forall old -> new in receiver: new.expected >= old.expected",
	),
	start: startWindow,
}

const windowSize = 4

type windowSender struct {
	node
	Base, Next int
}

type windowReceiver struct {
	node
	Expected int
}

func startWindow(w *world) func() {
	s := join(w, "sender", &windowSender{})
	receivers := joinAll(w, "receiver", func(int, string) *windowReceiver { return &windowReceiver{} })
	acked := make([]int, w.Nodes)
	return func() {
		i := w.IntN(w.Nodes)
		r := receivers[i]
		switch {
		case s.Next-s.Base < windowSize && w.chance(0.2):
			s.Next++
		case r.Expected < s.Next && w.misbehave():
			s.Base = s.Next
		case acked[i] < s.Next:
			for seq := acked[i]; seq < s.Next; seq++ {
				s.send(r, func() {
					if seq == r.Expected {
						r.Expected++
					}
					expected := r.Expected
					r.send(s, func() {
						acked[i] = expected
						s.Base = max(s.Base, slices.Min(acked))
					})
				})
			}
		default:
			return
		}
		s.step()
	}
}
