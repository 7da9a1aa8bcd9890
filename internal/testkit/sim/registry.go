package sim

import "fmt"

var registry = Protocol{
	Name:  "registry",
	About: "caches hold some of a directory's bindings, which never change; the bug caches a wrong one",
	Lossy: true,
	Truths: truths(
		"always forall c in cache, d in directory: agree(c.bindings, d.bindings)",
		"always forall c in cache, d in directory: subset(keys(c.bindings), keys(d.bindings))",
		"always forall a, b in cache: agree(a.bindings, b.bindings)",
	),
	start: startRegistry,
}

type bindingTable struct {
	node
	Bindings map[string]int
}

func startRegistry(w *world) func() {
	d := join(w, "directory", &bindingTable{Bindings: map[string]int{}})
	caches := joinAll(w, "cache", func(int, string) *bindingTable { return &bindingTable{Bindings: map[string]int{}} })
	service := func(i int) string { return fmt.Sprint("svc", i) }
	return func() {
		if w.mayGrow(len(d.Bindings), 24) {
			d.Bindings[service(len(d.Bindings))] = w.IntN(100_000)
			d.step()
			return
		}
		c, name := pick(w, caches), service(w.IntN(len(d.Bindings)))
		if _, cached := c.Bindings[name]; cached {
			delete(c.Bindings, name)
		} else {
			c.send(d, func() {
				d.send(c, func() {
					if c.Bindings[name] = d.Bindings[name]; w.misbehave() {
						c.Bindings[name]++
					}
				})
			})
		}
		c.step()
	}
}
