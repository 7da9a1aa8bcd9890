// Transports sends numbers from a client to a server and back, by the transport
// that it is told. The server prints its address.
package main

import (
	"bufio"
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/rpc"
	"os"
	"strings"
	"sync"
	"syscall"
)

const rounds = 20

type peer struct {
	mu          sync.Mutex
	said, heard int
}

var self = &peer{}

func (p *peer) Echo(n int, reply *int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heard, p.said, *reply = n, n, n
	return nil
}

func echo(n int) int {
	check(self.Echo(n, &n))
	return n
}

func main() {
	if kind := os.Args[1]; os.Args[2] == "serve" {
		go serve(kind, os.Args[3])
		io.Copy(io.Discard, os.Stdin)
	} else {
		ask := dial(kind, os.Args[3])
		for n := 1; n <= rounds; n++ {
			self.said = n
			self.heard = ask(n)
		}
	}
}

func network(kind string) string {
	if strings.HasPrefix(kind, "unix") || strings.HasPrefix(kind, "udp") || kind == "tcp6" {
		return kind
	}
	return "tcp"
}

func serve(kind, address string) {
	if kind == "udp" || kind == "udp6" || kind == "unixgram" {
		conn := must(net.ListenPacket(kind, address))
		fmt.Println(conn.LocalAddr())
		for buf := make([]byte, 100); ; {
			size, from, err := conn.ReadFrom(buf)
			check(err)
			conn.WriteTo(line(echo(read(strings.NewReader(string(buf[:size]))))), from)
		}
	}
	listener := must(net.Listen(network(kind), address))
	fmt.Println(listener.Addr())
	switch kind {
	case "rpc":
		check(rpc.RegisterName("Peer", self))
		rpc.Accept(listener)
	case "http1", "http2":
		server := http.Server{Protocols: protocols(kind), Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Write(line(echo(read(r.Body))))
		})}
		check(server.Serve(listener))
	case "tls":
		certified := httptest.NewTLSServer(nil)
		listener = tls.NewListener(listener, certified.TLS)
	}
	for {
		conn := must(listener.Accept())
		go func() {
			defer conn.Close()
			for in := bufio.NewReader(conn); ; {
				text, err := in.ReadString('\n')
				if err != nil {
					return
				}
				conn.Write(line(echo(read(strings.NewReader(text)))))
			}
		}()
	}
}

func dial(kind, address string) (ask func(int) int) {
	switch kind {
	case "rpc":
		client := must(rpc.Dial("tcp", address))
		return func(n int) (reply int) {
			check(client.Call("Peer.Echo", n, &reply))
			return reply
		}
	case "http1", "http2":
		client := http.Client{Transport: &http.Transport{Protocols: protocols(kind)}}
		return func(n int) int {
			response := must(client.Post("http://"+address, "text/plain", strings.NewReader(string(line(n)))))
			defer response.Body.Close()
			return read(response.Body)
		}
	case "reused-port", "unix":
		var dialer net.Dialer
		if kind == "reused-port" { // a port that connect chooses may be shared, and then cannot be bound
			dialer.LocalAddr = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}
		}
		return func(n int) int {
			conn := must(dialer.Dial(network(kind), address))
			defer conn.Close()
			if tcp, ok := conn.(*net.TCPConn); ok {
				dialer.LocalAddr = conn.LocalAddr()
				check(tcp.SetLinger(0))
			}
			conn.Write(line(n))
			return read(conn)
		}
	}

	var dialer net.Dialer
	if kind == "unixgram" {
		dialer.LocalAddr = &net.UnixAddr{Net: kind, Name: address + "c"}
	}
	conn := must(dialer.Dial(network(kind), address))
	if kind == "tls" {
		conn = tls.Client(conn, &tls.Config{InsecureSkipVerify: true})
	}
	return func(n int) int {
		send(kind, conn, line(n))
		for {
			if reply := receive(kind, conn); reply == n { // and not a duplicate
				return reply
			}
		}
	}
}

func send(kind string, conn net.Conn, data []byte) {
	switch kind {
	case "writev":
		must((&net.Buffers{data[:1], data[1:]}).WriteTo(conn))
	case "partial":
		check(conn.(*net.TCPConn).SetWriteBuffer(64 << 10))
		must(conn.Write(append([]byte(strings.Repeat(" ", 1<<19)), data...)))
	case "copy":
		f := scratch()
		defer f.Close()
		must(f.WriteAt(data, 0))
		must(io.Copy(conn, f))
	case "raw":
		check(must(conn.(syscall.Conn).SyscallConn()).Write(func(fd uintptr) bool {
			must(syscall.Write(int(fd), data))
			return true
		}))
	default:
		must(conn.Write(data))
	}
}

func receive(kind string, conn net.Conn) int {
	buf := make([]byte, len(line(0)))
	switch kind {
	case "copy":
		f := scratch()
		defer f.Close()
		must(io.CopyN(f, conn, int64(len(buf))))
		must(f.ReadAt(buf, 0))
	case "raw":
		check(must(conn.(syscall.Conn).SyscallConn()).Read(func(fd uintptr) bool {
			_, err := syscall.Read(int(fd), buf)
			return err != syscall.EAGAIN
		}))
	default:
		must(io.ReadFull(conn, buf))
	}
	return read(strings.NewReader(string(buf)))
}

func protocols(kind string) *http.Protocols {
	var p http.Protocols
	p.SetHTTP1(kind == "http1")
	p.SetUnencryptedHTTP2(kind == "http2")
	return &p
}

func scratch() *os.File {
	f := must(os.CreateTemp("", "transports"))
	check(os.Remove(f.Name()))
	return f
}

func line(n int) []byte { return fmt.Appendf(nil, "%3d PAYLOAD\n", n) }

func read(r io.Reader) (n int) {
	must(fmt.Sscan(must(bufio.NewReader(r).ReadString('\n')), &n))
	return n
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
