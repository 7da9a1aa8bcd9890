// Life is a node that is killed, stopped, restarted or starved of disk.
package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"syscall"
	"unsafe"
)

type counter struct{ n, half int }

func (c *counter) add() { c.n++ }

// step writes twice, so that a kill can fall in between.
func (c *counter) step() {
	c.n++
	c.half += 2
}

// die is killed in the middle of a step.
func (c *counter) die() {
	c.half++
	syscall.Kill(os.Getpid(), syscall.SIGKILL)
}

func main() {
	c := &counter{}
	switch os.Args[1] {
	case "count", "die":
		n, _ := strconv.Atoi(os.Args[2])
		for range n {
			c.add()
		}
		if fmt.Println(c.n); os.Args[1] == "die" {
			c.die()
		}
	case "spin":
		for {
			c.step()
			os.Stdout.WriteString(".")
		}
	case "listen": // it reads one line, or with "all" to the end
		listener, _ := net.Listen("tcp", "127.0.0.1:0")
		fmt.Println(listener.Addr())
		conn, _ := listener.Accept()
		in := bufio.NewReader(conn)
		in.ReadString('\n')
		fmt.Fprintln(conn, "go on")
		if len(os.Args) > 2 {
			io.Copy(io.Discard, in)
			c.add()
			return
		}
		defer conn.Close()
	case "backlog": // it has no time to accept
		listener, _ := net.Listen("tcp", "127.0.0.1:0")
		defer listener.Close()
		conn, _ := net.Dial("tcp", listener.Addr().String())
		defer conn.Close()
		fmt.Fprintln(conn, "first")
		fmt.Println("sent")
	case "dial":
		conn, _ := net.Dial("tcp", os.Args[2])
		fmt.Fprintln(conn, "first")
		bufio.NewReader(conn).ReadString('\n')
		fmt.Fprintln(conn, "second")
		fmt.Println("sent")
		defer conn.Close()
	case "unseen":
		c.add()
		*(*uint)(unsafe.Pointer(c)) = 5
		c.half++
		return
	case "wait":
		c.add()
		fmt.Println("waiting")
	}
	if os.Args[1] != "count" {
		io.Copy(io.Discard, os.Stdin)
	}
	c.half = 0
}
