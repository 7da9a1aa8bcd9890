package vclock_test

import (
	"fmt"
	"log"
	"os"

	"github.com/cutmine/cutmine/vclock"
)

func Example() {
	client, err := vclock.NewNode("client", os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	server, err := vclock.NewNode("server", os.Stdout)
	if err != nil {
		log.Fatal(err)
	}

	message, err := client.PrepareSend("ask for a file", "notes.txt")
	if err != nil {
		log.Fatal(err)
	}
	var name string
	if err := server.UnpackReceive("get a request", message, &name); err != nil {
		log.Fatal(err)
	}
	fmt.Println(name, client.Clock().Before(server.Clock()))
	// Output:
	// client {"client":1}
	// ask for a file
	// server {"client":1, "server":1}
	// get a request
	// notes.txt true
}
