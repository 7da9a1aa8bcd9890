package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
)

// writeSilent writes two nodes that never talk, so that every state of one
// shares a cut with every state of the other. One relation holds between them,
// and cannot be dismissed early.
func writeSilent(w io.Writer, states int) error {
	r := rand.New(rand.NewPCG(1, 0))
	var level [2]int
	for i := range states {
		for node, role := range []string{"low", "high"} {
			level[node] = min(max(level[node]+r.IntN(21)-10, 0), 999)
			_, err := fmt.Fprintf(w, `{"node":%q,"role":%[1]q,"state":{"steps":%d,"level":%d,"noise":%d}}`+"\n",
				role, i, level[node]+1000*node, r.IntN(1000))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// writeWide writes a Daikon trace of one program point. Its variables are random
// walks, except that in every 25 an equality, a line, a plane and an order are
// planted.
func writeWide(w io.Writer, variables, samples int) error {
	const point = "wide:::POINT"
	text := []byte("decl-version 2.0\nvar-comparability none\n\nppt " + point + "\n  ppt-type point\n")
	r, v := rand.New(rand.NewPCG(1, 0)), make([]int64, variables)
	for i := range v {
		text = fmt.Appendf(text, "  variable v%d\n    var-kind variable\n    rep-type int\n    dec-type int\n", i)
		v[i] = r.Int64N(1000)
	}
	for range samples {
		text = append(text, "\n"+point+"\n"...)
		for i := range v {
			switch i % 25 {
			case 5:
				v[i] = v[i-1]
			case 10:
				v[i] = 3*v[i-1] + 7
			case 15:
				v[i] = v[i-1] + v[i-2]
			case 20:
				v[i] = v[i-1] + r.Int64N(10)
			default:
				v[i] += r.Int64N(11) - 5
			}
			text = append(strconv.AppendInt(append(text, 'v'), int64(i), 10), '\n')
			text = append(strconv.AppendInt(text, v[i], 10), "\n1\n"...)
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	return nil
}
