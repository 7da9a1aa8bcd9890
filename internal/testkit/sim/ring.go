package sim

var ring = Protocol{
	Name:  "ring",
	About: "a token goes round; the bug lets go of it only after passing it on, which no moment of the recorded order shows",
	Truths: truths(
		"always count(station, .hasToken) <= 1",
		"drained exists a in station: a.hasToken",
		"always forall a, b in station: a.hasToken => a.serial >= b.serial",
		"step forall old -> new in station: new.serial >= old.serial",
	),
	start: startRing,
}

type station struct {
	node
	HasToken bool
	Serial   int // the token's count of passes when it was last here
}

func startRing(w *world) func() {
	stations := joinAll(w, "station", func(i int, _ string) *station { return &station{HasToken: i == 0} })
	passes := 0
	return func() {
		from, to := stations[passes%w.Nodes], stations[(passes+1)%w.Nodes]
		if !from.HasToken {
			return
		}
		passes++
		serial := passes
		from.send(to, func() { to.HasToken, to.Serial = true, serial })
		if w.misbehave() {
			from.step()
		}
		from.HasToken = false
		from.step()
	}
}
