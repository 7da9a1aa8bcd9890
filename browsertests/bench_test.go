package browsertests

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
)

var logs = flag.String("logs", "", "the `run` whose report the benchmarks open")

func benchmarkReport(b *testing.B) string {
	if *logs == "" {
		b.Skip("-logs names no run")
	}
	return writeReport(b, *logs)
}

// BenchmarkOpen reports the time from navigation until the diagram is on the screen,
// by the page's own clock.
func BenchmarkOpen(b *testing.B) {
	url := benchmarkReport(b)
	var times []float64
	for b.Loop() {
		p := newTab(b)
		p.open(url)
		times = append(times, eval[float64](p, `Number(document.body.dataset.openedAt)`))
		p.do(chromedp.Navigate("about:blank"))
	}
	reportTimes(b, "open", times)
}

// panning turns the wheel in each of 120 frames, and returns the times between them.
const panning = `(async () => {
	const frame = () => new Promise(requestAnimationFrame), times = [];
	for (let last = await frame(); times.length < 120;) {
		document.querySelector("#lanes").dispatchEvent(new WheelEvent("wheel", {deltaX: times.length < 60 ? 5 : -5}));
		times.push(-last + (last = await frame()));
	}
	return times;
})()`

// BenchmarkPan reports the time of a frame, with ever less of the run in view.
func BenchmarkPan(b *testing.B) {
	url := benchmarkReport(b)
	p := newTab(b)
	p.open(url)
	for zoom := 1; zoom <= 4096; zoom *= 8 {
		b.Run(fmt.Sprint("zoom=", zoom), func(b *testing.B) {
			var times []float64
			for b.Loop() {
				times = append(times, eval[[]float64](tab{b, p.ctx}, panning)...)
			}
			reportTimes(b, "frame", times)
		})
		p.press("#lanes", "+++")
	}
}

func reportTimes(b *testing.B, of string, milliseconds []float64) {
	slices.Sort(milliseconds)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(milliseconds[len(milliseconds)/2], "median-ms/"+of)
	b.ReportMetric(milliseconds[len(milliseconds)*95/100], "p95-ms/"+of)
}
