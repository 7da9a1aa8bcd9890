package instrument_test

import (
	"context"
	"log"
	"os"
	"os/exec"

	"github.com/cutmine/cutmine/instrument"
)

// The program decodes messages from a socket in a loop, and keeps the highest term.
func ExampleExplain() {
	cfg := instrument.Config{Dir: "testdata/counter", Patterns: []string{"."}}
	explanation, err := instrument.Explain(context.Background(), cfg)
	if err != nil {
		log.Fatal(err)
	}
	if err := explanation.WriteList(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// role node (main.go:11)
	//   counter.node.term is set from a message
	//       main.go:21  json.Decoder.Decode
	//       main.go:20  m in main
	//       main.go:24  node.term
}

// The binary records itself whenever CUTMINE_LOGS names a folder.
func ExamplePrepare() {
	cfg := instrument.Config{Patterns: []string{"./cmd/server"}, Watch: []string{"raft.raft.Term"}}
	overlay, err := instrument.Prepare(context.Background(), cfg)
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range overlay.Warnings {
		log.Print(warning)
	}
	build := exec.Command("go", "build", "./cmd/server")
	build.Env = append(os.Environ(), overlay.Env...)
	if out, err := build.CombinedOutput(); err != nil {
		log.Fatalf("%v\n%s", err, out)
	}
}
