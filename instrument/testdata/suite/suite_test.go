package suite

import (
	"os"
	"os/exec"
	"testing"
)

func cluster(size, delta int) {
	nodes := make([]*Node, size)
	for i := range nodes {
		nodes[i] = &Node{}
	}
	done := make(chan bool)
	go func() {
		for _, n := range nodes {
			n.Add(delta)
			n.Add(delta)
		}
		done <- true
	}()
	<-done
}

func TestThree(t *testing.T) {
	t.Parallel()
	t.Run("first", func(*testing.T) { cluster(1, 3) })
	t.Run("second", func(*testing.T) { cluster(2, 3) })
}

func TestTwo(t *testing.T) {
	t.Parallel()
	cluster(2, 2)
}

func TestNone(*testing.T) {}

func TestChild(t *testing.T) {
	if cluster(1, 1); os.Getenv("CHILD") == "" {
		t.Setenv("CHILD", "1")
		if err := exec.Command(os.Args[0], "-test.run=TestChild").Run(); err != nil {
			t.Fatal(err)
		}
	}
}
