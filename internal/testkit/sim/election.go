package sim

var election = Protocol{
	Name:  "election",
	About: "voters elect a leader for each epoch by majority; the bug takes another's victory for one's own",
	Lossy: true,
	Truths: truths(
		"always forall a, b in voter: a.leading && b.leading => a.epoch != b.epoch",
		`always forall a, b in voter: a.epoch == b.epoch && a.winner != "" && b.winner != "" => a.winner == b.winner`,
		"always forall a in voter: a.leading => a.winner == a.name",
		"step forall old -> new in voter: new.epoch >= old.epoch",
	),
	start: startElection,
}

type voter struct {
	node
	Name    string
	Epoch   int
	Backed  string // whom it voted for in this epoch
	Winner  string
	Leading bool

	votes int
}

func startElection(w *world) func() {
	voters := joinAll(w, "voter", func(_ int, name string) *voter { return &voter{Name: name} })
	return func() {
		if len(w.inFlight) > 0 && w.chance(0.85) {
			return
		}
		v := pick(w, voters)
		v.enter(v.Epoch + 1)
		v.Backed, v.votes = v.Name, 1
		v.canvass(voters, func(other *voter, epoch int) {
			if other.Backed == "" {
				other.Backed = v.Name
				other.send(v, func() { v.count(epoch, voters) })
			}
		})
		v.step()
	}
}

// enter moves on to a later epoch, and reports whether epoch is the current one.
func (v *voter) enter(epoch int) bool {
	if epoch > v.Epoch {
		v.Epoch, v.Backed, v.Winner, v.Leading = epoch, "", "", false
	}
	return epoch == v.Epoch
}

// canvass sends a message to all the others, which those in a later epoch ignore.
func (v *voter) canvass(voters []*voter, deliver func(other *voter, epoch int)) {
	epoch := v.Epoch
	for _, other := range voters {
		if other == v {
			continue
		}
		v.send(other, func() {
			if other.enter(epoch) {
				deliver(other, epoch)
			}
		})
	}
}

func (v *voter) count(epoch int, voters []*voter) {
	if epoch != v.Epoch || v.Leading {
		return
	}
	if v.votes++; v.votes > len(voters)/2 {
		v.Leading, v.Winner = true, v.Name
		v.canvass(voters, func(other *voter, epoch int) {
			other.Winner = v.Name
			other.Leading = v.Epoch == epoch && v.world.misbehave()
		})
	}
}
