// Cutmine records a Go distributed system and prints the relations between its
// nodes that always held. Run "cutmine help" for the commands.
package main

import (
	"os"

	"github.com/cutmine/cutmine/internal/base/crash"
	"github.com/cutmine/cutmine/internal/cli"
)

func main() {
	stopWatching := crash.Watch()
	status := cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stopWatching()
	os.Exit(status)
}
