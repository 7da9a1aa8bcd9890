package sim_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/trace"
)

func TestRunsAreReadableAndRepeatable(t *testing.T) {
	for _, p := range sim.Protocols {
		for _, o := range []sim.Options{{Nodes: 2}, {Nodes: 5, Bug: true}, {Nodes: 12, Loss: 0.1}} {
			if !p.Lossy {
				o.Loss = 0
			}
			o.Events = 1000
			t.Run(fmt.Sprint(p.Name, o.Nodes), func(t *testing.T) {
				var first, second bytes.Buffer
				for _, out := range []*bytes.Buffer{&first, &second} {
					if err := p.Write(out, o); err != nil {
						t.Fatal(err)
					}
				}
				if !bytes.Equal(first.Bytes(), second.Bytes()) {
					t.Error("one seed gave two runs")
				}
				run, err := trace.ReadJSONL(p.Name, &first)
				if err != nil {
					t.Fatal(err)
				}
				if len(run.Order) < o.Events || len(run.Messages) < o.Events/10 || len(run.Warnings) > 0 || !run.Observed {
					t.Errorf("%d events, %d messages, observed %v, warnings %q",
						len(run.Order), len(run.Messages), run.Observed, run.Warnings)
				}
			})
		}
	}
}
