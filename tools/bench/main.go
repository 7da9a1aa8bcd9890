// Bench measures cutmine's commands, and recorded programs, as whole processes, and prints a
// Markdown table. Arguments choose rows by name. See docs/benchmarks.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/testkit/sim"
)

// A bench is one sitting.
type bench struct {
	ctx       context.Context
	cutmine   string // the binary
	root      string // of the repository
	scratch   string // a folder for this sitting
	data      string // the folder of generated inputs
	traces    string // the folder of Daikon's traces
	protocols []sim.Protocol
	repeat    int
	scale     float64
	byCPU     bool
}

func main() {
	b := &bench{}
	flag.IntVar(&b.repeat, "n", 3, "run each measurement this many times, and take the median")
	flag.StringVar(&b.data, "data", "", "keep the generated inputs in this `folder`, and use them again")
	flag.StringVar(&b.traces, "daikon-traces", "", "the `folder` that has schedule and print_tokens, as .decls.gz and .dtrace.gz")
	flag.StringVar(&b.cutmine, "cutmine", "", "measure this `binary` (default: build one)")
	flag.Float64Var(&b.scale, "scale", 1, "multiply the sizes of the generated inputs by this, for a quick look")
	flag.BoolVar(&b.byCPU, "cpu", false, "judge by CPU time, as on a machine that has other work")
	protocols := flag.String("protocols", "transfer,ring,election,backup", "the simulated protocols to analyze")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: bench [flags] [%s]...\n", strings.Join(rowNames(), "|"))
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := b.run(strings.Split(*protocols, ","), flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

func (b *bench) run(protocols, chosen []string) error {
	for _, name := range chosen {
		if !slices.Contains(rowNames(), name) {
			return fmt.Errorf("no row %q; there are %s", name, strings.Join(rowNames(), ", "))
		}
	}
	for _, name := range protocols {
		p, err := sim.Lookup(name)
		if err != nil {
			return err
		}
		b.protocols = append(b.protocols, p)
	}
	var stop func()
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	scratch, err := os.MkdirTemp("", "cutmine-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := b.prepare(scratch); err != nil {
		return err
	}

	fmt.Printf("%s, %s/%s, %d cores; median of %d\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.repeat)
	fmt.Println("| Row | Input | cutmine | Beside it | Ratio | Target | Met |\n|---|---|---|---|---|---|---|")
	for _, r := range rows {
		if len(chosen) > 0 && !slices.Contains(chosen, r.name) {
			continue
		}
		for _, t := range r.trials(b) {
			cells, err := b.try(t, r.target)
			if err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
			fmt.Printf("| %s | %s |\n", r.name, strings.Join(cells, " | "))
		}
	}
	return nil
}

// prepare builds cutmine if need be, and makes the paths absolute.
func (b *bench) prepare(scratch string) error {
	b.scratch = scratch
	if b.data == "" {
		b.data = scratch
	}
	root, err := exec.CommandContext(b.ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/cutmine/cutmine").Output()
	if err != nil {
		return fmt.Errorf("finding the repository, in which this must be run: %w", err)
	}
	b.root = strings.TrimSpace(string(root))
	if b.cutmine == "" {
		b.cutmine = filepath.Join(scratch, "cutmine")
		out, err := exec.CommandContext(b.ctx, "go", "build", "-o", b.cutmine, "github.com/cutmine/cutmine/cmd/cutmine").CombinedOutput()
		if err != nil {
			return fmt.Errorf("building cutmine: %w\n%s", err, out)
		}
	}
	for _, path := range []*string{&b.data, &b.cutmine, &b.traces} {
		if *path != "" {
			*path = absolute(*path)
		}
	}
	return os.MkdirAll(b.data, 0o777)
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}
