package jsonl_test

import (
	"bytes"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/trace"
)

func BenchmarkReadJSONL(b *testing.B) {
	for _, p := range sim.Protocols[:4] {
		b.Run(p.Name, func(b *testing.B) {
			var text bytes.Buffer
			if err := p.Write(&text, sim.Options{Nodes: 5, Events: 200_000}); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(text.Len()))
			for b.Loop() {
				if _, err := trace.ReadJSONL(p.Name, bytes.NewReader(text.Bytes())); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
