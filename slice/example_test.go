package slice_test

import (
	"fmt"
	"log"
	"path"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/slice"
)

// The program decodes messages from a socket in a loop, and keeps the highest term.
func Example() {
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax | packages.NeedModule}, "./testdata/counter")
	if err != nil {
		log.Fatal(err)
	}
	s, err := slice.New(pkgs)
	if err != nil {
		log.Fatal(err)
	}
	for _, choice := range s.Choose() {
		fmt.Println(path.Base(choice.Watch), choice.Reason)
		for _, hop := range choice.Path {
			fmt.Printf("line %d: %s\n", hop.Pos.Line, hop.What)
		}
	}
	// Output:
	// counter.node.term is set from a message
	// line 21: json.Decoder.Decode
	// line 20: m in main
	// line 24: node.term
}
