package stdlib

// This file hooks the ways to talk that are no sockets with addresses: files that are
// pipes or socket pairs, net.Pipe, and gRPC's bufconn.

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/load"
)

var pipeAdditions = map[string]string{
	"runtime/cutmine_pipe.go":              "pipe_runtime.go.txt",
	"syscall/cutmine_pipe_linux.go":        "pipe_syscall_linux.go.txt",
	"internal/poll/cutmine_pipe.go":        "pipe_poll.go.txt",
	"internal/poll/cutmine_pipe_linux.go":  "pipe_poll_linux.go.txt",
	"internal/poll/cutmine_pipe_darwin.go": "pipe_poll_darwin.go.txt",
	"os/cutmine_pipe.go":                   "pipe_os.go.txt",
	"net/cutmine_pipe.go":                  "pipe_net.go.txt",
}

var pipePatches = []patch{
	{"os/file_unix.go", "func newFile(", "\treturn f", "\tf.cutmineOpen(kind == kindPipe); return f"},
	{"os/file.go", "func (f *File) Fd(", "{\n", "{ f.cutmineLend()\n"},

	{"net/pipe.go", "type pipe struct", "\n}", "; tap cutminePipeTap$"},
	{"net/pipe.go", "func Pipe(", "return p1, p2", "cutmineJoin(p1, p2); $"},
	{"net/pipe.go", "func (p *pipe) Read(", "n, err := p.read(b)", "p.tap.calling(); $; p.tap.failed(err == io.EOF)"},
	{"net/pipe.go", "func (p *pipe) read(", "{\n", "{ again:\n"},
	{"net/pipe.go", "func (p *pipe) read(", "nr := copy(b, bw)", "if bw, err = p.cutmineAdmit(bw, len(b)); err == errCutmineHeld { goto again } else if err != nil { return 0, err }; $"},
	// Until the writer has the count, one of the two waits for the other, and seems idle. So the bytes are still in flight.
	{"net/pipe.go", "func (p *pipe) read(", "p.rdTx <- nr", "$; p.tap.received(nr)"},
	{"net/pipe.go", "func (p *pipe) Write(", "n, err := p.write(b)", "$; p.tap.failed(err == io.ErrClosedPipe && isClosedChan(p.remoteDone))"},
	{"net/pipe.go", "func (p *pipe) write(", "defer p.wrMu.Unlock()", "$; p.tap.sending(len(b)); defer p.tap.sent(&n)"},
	{"net/pipe.go", "func (p *pipe) Close(", "close(p.localDone)", "p.tap.closing(); $"},
}

const bufconnPath = "google.golang.org/grpc/test/bufconn"

// A connection of bufconn's is two buffers, each a pipe with a mutex of its own.
var bufconnPatches = []patch{
	{"", "import (", "(", `( "runtime";`},
	{"", "type pipe struct", "\n}", "; reader, writer runtime.CutmineMemoryTap$"},
	{"", "func (l *Listener) DialContext(", "newPipe(l.sz), newPipe(l.sz)", "cutmineJoin($)"},
	{"", "func (p *pipe) Read(", "{\n", "{ cutmineCalling(p.reader)\n"},
	{"", "func (p *pipe) Read(", "if !p.empty() {", "if p.cutmineAdmit(&b) {"},
	{"", "func (p *pipe) Read(", "if p.writeClosed {", "if p.writeClosed && p.empty() { p.cutmineEnded();"},
	{"", "func (p *pipe) Read(", "p.r += n", "$; p.cutmineReceived(n)"},
	{"", "func (p *pipe) Write(", "{\n", "{ cutmineCalling(p.writer)\n"},
	{"", "func (p *pipe) Write(", "n += x", "$; p.cutmineSent(x)"},
	{"", "func (c *conn) Close(", "{\n", "{ c.Reader.(*pipe).cutmineClosing()\n"},
}

// TapBufconn adds gRPC's bufconn to files, with hooks, if the program has it. An
// error leaves files as they were.
func TapBufconn(prog *load.Program, files map[string][]byte) error {
	for _, pkg := range prog.Packages {
		i := slices.IndexFunc(pkg.GoFiles, func(path string) bool { return filepath.Base(path) == "bufconn.go" })
		if pkg.PkgPath != bufconnPath || i < 0 {
			continue
		}
		source, rewritten := files[pkg.GoFiles[i]]
		if !rewritten {
			source, _ = prog.ReadFile(pkg.GoFiles[i]) // no patch fits a missing file
		}
		for _, p := range bufconnPatches {
			patched, fits := p.apply(source)
			if !fits && strings.Contains(p.declaration, "DialContext") {
				p.declaration = "func (l *Listener) Dial(" // older releases have only that
				patched, fits = p.apply(source)
			}
			if !fits {
				return fmt.Errorf("cutmine's hooks do not fit this release of %s, so what goes through it is not seen as messages", bufconnPath)
			}
			source = patched
		}
		hooks, err := library.ReadFile("added/pipe_bufconn.go.txt")
		files[pkg.GoFiles[i]] = slices.Concat(source, hooks)
		return err
	}
	return nil
}
