// Three nodes speak JSON lines on standard input and output, as Maelstrom's do. A
// harness without state decodes each line, and passes it on in its own words.
package main

import (
	"encoding/json"
	"io"
	"log"
	"os"
	"os/exec"
	"time"
)

const nodes, values = 3, 10

type message struct {
	From, To int // a node, or -1 for the harness
	Value    int
}

type node struct{ id, latest int }

// serve passes each value round the ring, and at last back to the harness.
func (n *node) serve() {
	out := json.NewEncoder(os.Stdout)
	var m message
	for in := json.NewDecoder(os.Stdin); in.Decode(&m) == nil; {
		n.id, n.latest = m.To, m.Value
		next := n.id + 1
		if next == nodes {
			next = -1
		}
		log.Print("got ", m.Value)
		out.Encode(message{n.id, next, n.latest})
	}
}

func main() {
	if len(os.Args) > 1 {
		(&node{id: -1}).serve()
		return
	}
	var children []*exec.Cmd
	var inputs []io.WriteCloser
	mail := make(chan message)
	for range nodes {
		child := exec.Command(os.Args[0], "node")
		in, _ := child.StdinPipe()
		out, _ := child.StdoutPipe()
		child.Stderr = io.Discard
		if err := child.Start(); err != nil {
			log.Fatal(err)
		}
		children, inputs = append(children, child), append(inputs, in)
		go func() {
			var m message
			for lines := json.NewDecoder(out); lines.Decode(&m) == nil; {
				mail <- m
			}
		}()
	}
	for v := 1; v <= values; v++ {
		for m := (message{-1, 0, v}); m.To >= 0; m = <-mail {
			line, _ := json.MarshalIndent(m, "", " ")
			inputs[m.To].Write(line)
		}
		time.Sleep(5 * time.Millisecond)
	}
	for i, child := range children {
		inputs[i].Close()
		child.Wait()
	}
}
