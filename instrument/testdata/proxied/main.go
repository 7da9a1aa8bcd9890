// Proxied is a server that counts requests, and clients that reach it in every
// way that a socket can be used. A request is its length, and that many bytes.
package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"syscall"
	"time"
)

type counter struct{ n int }

var state = new(counter)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	time.AfterFunc(time.Minute, func() { os.Exit(1) })
	switch os.Args[1] {
	case "serve":
		serve()
	case "udp":
		conn := must(net.Dial("udp", os.Args[2]))
		for range 3 {
			must(conn.Write([]byte("same")))
			reply := make([]byte, 8)
			state.n = int(reply[must(conn.Read(reply))-1])
		}
	default:
		for _, address := range os.Args[2:] {
			ask(os.Args[1], must(net.Dial("tcp", address)).(*net.TCPConn))
		}
	}
}

func serve() {
	streams, packets := must(net.Listen("tcp", "127.0.0.1:0")), must(net.ListenPacket("udp", "127.0.0.1:0"))
	fmt.Println(streams.Addr(), packets.LocalAddr())
	counts := make(chan chan byte)
	go func() {
		for reply := range counts {
			state.n++
			reply <- byte(state.n)
		}
	}()
	count := func() []byte {
		reply := make(chan byte)
		counts <- reply
		return []byte{<-reply}
	}
	go func() {
		for request := make([]byte, 4); ; {
			n, from, _ := packets.ReadFrom(request)
			if string(request[:n]) != "same" {
				log.Fatalf("got the datagram %q", request[:n])
			}
			must(packets.WriteTo(count(), from))
		}
	}()
	go func() {
		for {
			conn := must(streams.Accept())
			var length uint32
			for binary.Read(conn, binary.BigEndian, &length) == nil {
				body := make([]byte, length)
				if must(io.ReadFull(conn, body)); !bytes.Equal(body, pattern(len(body))) {
					log.Fatal("a request was damaged")
				}
				must(conn.Write(count()))
				must(conn.Write([]byte("."))) // a second frame, right behind the first
			}
		}
	}()
	io.Copy(io.Discard, os.Stdin)
}

func pattern(n int) []byte { return bytes.Repeat([]byte("0123456"), n/7+1)[:n] }

func ask(way string, conn *net.TCPConn) {
	defer conn.Close()
	for _, size := range []int{1, 4 << 20, 100} {
		length, body := binary.BigEndian.AppendUint32(nil, uint32(size)), pattern(size)
		var stream io.ReadWriter = conn
		switch way {
		case "raw":
			stream = raw{must(conn.SyscallConn())}
			fallthrough
		case "write":
			must(stream.Write(append(length, body...)))
		case "writev":
			must((&net.Buffers{length, body}).WriteTo(conn))
		case "deadline":
			for rest := append(length, body...); len(rest) > 0; {
				conn.SetWriteDeadline(time.Now().Add(time.Millisecond))
				n, _ := conn.Write(rest[:min(len(rest), 1<<20+len(rest)%1000)])
				rest = rest[n:]
			}
		}
		reply := make([]byte, 2)
		if must(io.ReadFull(stream, reply)); reply[1] != '.' {
			log.Fatalf("got the reply %q", reply)
		}
		state.n = int(reply[0])
	}
}

// raw makes its own system calls, as gRPC does.
type raw struct{ syscall.RawConn }

func (r raw) Read(p []byte) (int, error) {
	n := 0
	return len(p), r.RawConn.Read(func(fd uintptr) bool {
		for n < len(p) {
			got, err := syscall.Read(int(fd), p[n:])
			if err == syscall.EAGAIN {
				return false
			}
			n += must(got, err)
		}
		return true
	})
}

func (r raw) Write(p []byte) (int, error) {
	return len(p), r.RawConn.Write(func(fd uintptr) bool {
		for len(p) > 0 {
			n, err := syscall.Write(int(fd), p)
			if err == syscall.EAGAIN {
				return false
			}
			p = p[must(n, err):]
		}
		return true
	})
}
