// Overhead measures what recording costs etcd, in CPU time for each put, in
// throughput and in build time. Run it in the example's folder, with cutmine on the PATH.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/cutmine/cutmine/examples/etcd/cluster"
)

var (
	rounds   = flag.Int("n", 7, "how many runs of each kind, in turn")
	duration = flag.Duration("duration", 5*time.Second, "how long each run puts")
	parent   = flag.String("dir", "", "the `folder` for binaries, data and logs (default: the temporary one)")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	dir, err := os.MkdirTemp(*parent, "overhead-")
	if err == nil {
		err = compare(dir)
		os.RemoveAll(dir)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func compare(dir string) error {
	if _, err := build(dir, "workload", "./workload", "go", "build"); err != nil {
		return err
	}
	builders := map[string][]string{
		"plain":    {"go", "build"},
		"recorded": {"cutmine", "build", "--watch", "go.etcd.io/raft/v3"},
	}
	kinds := []string{"plain", "recorded"}
	seconds, puts, micros := map[string][]float64{}, map[string][]float64{}, map[string][]float64{}
	for round := range 4 {
		for _, kind := range kinds {
			took, err := build(dir, kind, "./member", builders[kind]...)
			if err != nil {
				return err
			}
			if round > 0 { // the first fills the caches
				seconds[kind] = append(seconds[kind], took.Seconds())
			}
		}
	}
	var ratios, cpuRatios []float64
	for round := range *rounds {
		for _, kind := range kinds {
			w, err := work(dir, kind)
			if err != nil {
				return err
			}
			puts[kind] = append(puts[kind], w.rate)
			micros[kind] = append(micros[kind], float64(w.cpu.Microseconds())/float64(w.puts))
		}
		ratios = append(ratios, puts["recorded"][round]/puts["plain"][round])
		cpuRatios = append(cpuRatios, micros["recorded"][round]/micros["plain"][round])
		slices.Reverse(kinds)
	}
	for _, kind := range kinds {
		fmt.Printf("%-8s  rebuild %.1f s  %.0f puts a second  %.0f µs of CPU a put  %.0f\n",
			kind, median(seconds[kind]), median(puts[kind]), median(micros[kind]), micros[kind])
	}
	fmt.Printf("recorded/plain, the median of the rounds: throughput %.3f, CPU time a put %.3f\n", median(ratios), median(cpuRatios))
	return nil
}

func build(dir, name, pkg string, command ...string) (time.Duration, error) {
	start := time.Now()
	cmd := exec.Command(command[0], slices.Concat(command[1:], []string{"-o", filepath.Join(dir, name), pkg})...)
	if out, err := cmd.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return time.Since(start), nil
}

// A workload is what a cluster did.
type workload struct {
	puts int
	rate float64       // of those, in a second
	cpu  time.Duration // of all the members, from their start
}

// work runs a new cluster of the named binary under writers that never pause.
func work(dir, binary string) (w workload, err error) {
	logs := filepath.Join(dir, "logs")
	defer os.RemoveAll(logs)
	defer os.RemoveAll(filepath.Join(dir, filepath.Dir(cluster.Dir(1))))
	for m := 1; m <= *cluster.Size; m++ {
		cmd := exec.Command(filepath.Join(dir, binary), strconv.Itoa(m))
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "CUTMINE_LOGS="+logs)
		if err := cmd.Start(); err != nil {
			return w, err
		}
		defer func() {
			_, _ = cmd.Process.Kill(), cmd.Wait()
			w.cpu += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
		}()
	}
	cmd := exec.Command(filepath.Join(dir, "workload"), "-changes=0", "-think=0", "-writers=8", "-term="+duration.String())
	out, err := cmd.CombinedOutput()
	if err == nil {
		_, err = fmt.Sscanf(string(out), "0 leader changes, %d puts, %f a second", &w.puts, &w.rate)
	}
	if err != nil {
		return w, fmt.Errorf("workload: %w\n%s", err, out)
	}
	return w, nil
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
