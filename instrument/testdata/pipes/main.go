// Two peers echo numbers over pipes of the kind that the first argument names.
package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

const rounds = 20

type peer struct{ said, heard int }

func (p *peer) say(w io.Writer, n int) {
	p.said = n
	fmt.Fprintln(w, "PAYLOAD", n)
}

func (p *peer) hear(lines *bufio.Scanner) bool {
	for lines.Scan() {
		if _, err := fmt.Sscanf(lines.Text(), "PAYLOAD %d", &p.heard); err == nil {
			return true
		}
	}
	return false
}

func ask(r io.Reader, w io.WriteCloser) {
	p, lines := new(peer), bufio.NewScanner(r)
	for n := 1; n <= rounds; n++ {
		p.say(w, n)
		p.hear(lines)
	}
	w.Close()
}

func answer(r io.Reader, w io.Writer) {
	p, lines := new(peer), bufio.NewScanner(r)
	for p.hear(lines) {
		p.say(w, p.heard)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	kind, folder := os.Args[1], os.Args[2]
	fifo := func(name string, flag int) *os.File {
		syscall.Mkfifo(filepath.Join(folder, name), 0o600)
		return must(os.OpenFile(filepath.Join(folder, name), flag, 0))
	}
	child := exec.Command(os.Args[0], "answer-"+kind, folder)
	child.Stderr = os.Stderr
	start := func() {
		must(0, child.Start())
		for _, f := range child.ExtraFiles {
			f.Close()
		}
	}
	pair := func(kind int) *os.File {
		fds := must(syscall.Socketpair(syscall.AF_UNIX, kind|syscall.SOCK_CLOEXEC, 0))
		child.ExtraFiles = []*os.File{os.NewFile(uintptr(fds[1]), "")}
		start()
		return os.NewFile(uintptr(fds[0]), "")
	}
	conn := func(f *os.File) net.Conn {
		defer f.Close()
		return must(net.FileConn(f))
	}

	switch kind {
	case "standard", "greeting", "combined":
		in, out := must(child.StdinPipe()), must(child.StdoutPipe())
		if kind == "combined" {
			child.Stderr = child.Stdout
		}
		start()
		ask(out, in)
	case "copied":
		childsIn, in := io.Pipe()
		out, childsOut := io.Pipe()
		child.Stdin, child.Stdout = childsIn, childsOut
		start()
		ask(out, in)
	case "extra":
		childsIn, in, _ := os.Pipe()
		out, childsOut, _ := os.Pipe()
		child.ExtraFiles = []*os.File{childsIn, childsOut}
		start()
		ask(out, in)
	case "named":
		start()
		in := fifo("in", os.O_WRONLY)
		ask(fifo("out", os.O_RDONLY), in)
	case "pair":
		f := pair(syscall.SOCK_STREAM)
		ask(f, f)
	case "pair-conn":
		c := conn(pair(syscall.SOCK_STREAM))
		ask(c, c)
	case "pair-packets":
		c := conn(pair(syscall.SOCK_SEQPACKET))
		ask(c, c)
	case "memory":
		near, far := net.Pipe()
		go answer(far, far)
		ask(near, near)
	case "ask":
		ask(os.Stdin, os.Stdout)

	case "answer-greeting": // before it has any state, and so a log
		fmt.Println("hello")
		answer(os.Stdin, os.Stdout)
	case "answer-combined":
		log.Print("this is in the pipe, and in no log")
		answer(os.Stdin, os.Stdout)
	case "answer", "answer-standard", "answer-copied":
		answer(os.Stdin, os.Stdout)
	case "answer-extra":
		answer(os.NewFile(3, ""), os.NewFile(4, ""))
	case "answer-named":
		in := fifo("in", os.O_RDONLY)
		answer(in, fifo("out", os.O_WRONLY))
	case "answer-pair":
		f := os.NewFile(3, "")
		answer(f, f)
	case "answer-pair-conn", "answer-pair-packets":
		c := conn(os.NewFile(3, ""))
		answer(c, c)

	case "chatter": // a parent reads its child's first line, and never the rest
		out := must(child.StdoutPipe())
		start()
		new(peer).hear(bufio.NewScanner(out))
	case "answer-chatter":
		for p := new(peer); p.said < rounds; time.Sleep(30 * time.Millisecond) {
			p.say(os.Stdout, p.said+1)
		}
	case "log":
		p := new(peer)
		p.said = 1
		if loud, _ := strconv.ParseBool(folder); loud {
			fmt.Println("in the middle of a step")
		}
		p.heard = 1
	case "print":
		fmt.Println("hello")
	}
	if child.Process != nil {
		must(0, child.Wait())
	}
}
