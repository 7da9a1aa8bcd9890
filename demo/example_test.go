package demo_test

import (
	"fmt"
	"io/fs"
	"log"

	"github.com/cutmine/cutmine/demo"
)

// To run the store by hand, copy all of it to a folder with os.CopyFS.
func Example() {
	procfiles, err := fs.Glob(demo.Source, "Procfile*")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(procfiles)
	// Output: [Procfile Procfile.pair]
}
