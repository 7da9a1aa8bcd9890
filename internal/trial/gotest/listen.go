package gotest

// This file is cutmine's end of the exchange with a test binary, whose own end is
// verdict.go.txt in package stdlib.
//
// Each question has a connection to itself. It is the log folder, the test's full name and
// whether the test has failed, with NULs between. A question without a name is about the
// package, and comes after its last test. The reply is a line, "pass" or "fail", and then
// the text to print under the test.

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// judgeVariable tells a test binary the socket at which to ask.
const judgeVariable = "CUTMINE_JUDGE"

// A question comes from a test that has ended, or from a package if test is "".
type question struct {
	logs, test string
	failed     bool // by itself
}

// An answer says whether it is to fail, and what is to be printed with it.
type answer struct {
	fail bool
	text string
}

func (a answer) plus(b answer) answer { return answer{a.fail || b.fail, a.text + b.text} }

// A listener answers questions until it is closed.
type listener struct {
	folder  string
	socket  net.Listener
	serving sync.WaitGroup
}

func listen(reply func(question) answer) (_ *listener, err error) {
	const longestSocketPath = 100
	parent, err := filepath.Abs(os.TempDir())
	if err != nil || len(parent) > longestSocketPath/2 {
		parent = "/tmp"
	}
	l := &listener{}
	l.folder, err = os.MkdirTemp(parent, "cutmine-judge-") // which only its owner can enter
	if err != nil {
		return nil, err
	}
	l.socket, err = net.Listen("unix", filepath.Join(l.folder, "socket"))
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(l.folder))
	}
	l.serving.Go(func() {
		defer l.socket.Close() // or after an error, the tests would wait for ever
		for {
			conn, err := l.socket.Accept()
			if err != nil {
				return
			}
			l.serving.Go(func() { serve(conn, reply) })
		}
	})
	return l, nil
}

func serve(conn net.Conn, reply func(question) answer) {
	defer conn.Close()
	data, err := io.ReadAll(conn)
	fields := strings.Split(string(data), "\x00")
	if err != nil || len(fields) != 3 {
		return // the process died as it asked
	}
	a := reply(question{logs: fields[0], test: fields[1], failed: fields[2] != "false"})
	verdict := "pass\n"
	if a.fail {
		verdict = "fail\n"
	}
	_, _ = io.WriteString(conn, verdict+a.text) // a test that gets no reply fails
}

// close waits for the answers that are being worked out.
func (l *listener) close() {
	_ = l.socket.Close()
	l.serving.Wait()
	_ = os.RemoveAll(l.folder) // it is in the temporary folder
}
