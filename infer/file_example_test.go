package infer_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// This is all that "cutmine check" does.
func ExampleReadFile() {
	file, err := infer.ReadFile("testdata/ring.txt")
	if err != nil {
		log.Fatal(err)
	}
	run, err := trace.ReadJSONL("ring", strings.NewReader(`
{"node": "n1", "state": {"token": true}}
{"node": "n2", "state": {"token": false}}
{"node": "n1", "send": "m"}
{"node": "n1", "state": {"token": false}}
{"node": "n2", "recv": "m", "state": {"token": true}}`))
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range infer.Check([]*trace.Run{run}, file.Invariants, infer.Options{}) {
		fmt.Println(result)
	}
	// Output:
	// violated  always forall a, b in node: !(a.token && b.token)
	//           ring could have passed through this state (its order across nodes is not known):
	//             a.token = true  on n1 after its event 2
	//             b.token = true  on n2 after its event 2
	//             cut: n1=2 n2=2
	// holds     drained exists a in node: a.token
}
