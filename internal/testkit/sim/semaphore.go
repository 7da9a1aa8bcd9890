package sim

import "fmt"

var semaphore = Protocol{
	Name:  "semaphore",
	About: "a gate lends a few permits; the bug lends one too many",
	Truths: func(nodes int) []string {
		return []string{
			fmt.Sprintf("always count(task, .inside) <= %d", permits(nodes)),
			fmt.Sprintf("drained sum(gate, .free) + count(task, .inside) == %d", permits(nodes)),
			"always forall g in gate: g.free >= 0",
		}
	},
	start: startSemaphore,
}

func permits(nodes int) int { return min(3, nodes-1) }

type gate struct {
	node
	Free int
}

type task struct {
	node
	Inside bool

	asking bool
}

func startSemaphore(w *world) func() {
	g := join(w, "gate", &gate{Free: permits(w.Nodes)})
	tasks := joinAll(w, "task", func(int, string) *task { return &task{} })
	return func() {
		switch t := pick(w, tasks); {
		case t.Inside:
			t.Inside = false
			t.send(g, func() { g.Free++ })
			t.step()
		case !t.asking && w.chance(4/float64(w.Nodes)):
			t.asking = true
			t.send(g, func() {
				granted := g.Free > 0 || w.misbehave()
				if granted {
					g.Free--
				}
				g.send(t, func() { t.Inside, t.asking = granted, false })
			})
			t.step()
		}
	}
}
