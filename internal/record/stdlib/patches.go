package stdlib

// This file lists each place where Go's own source calls a hook.

import (
	"strings"
)

// A patch replaces the first old in a declaration of the standard library. A $
// in new stands for old. No patch adds a line.
type patch struct{ file, declaration, old, new string }

const fdFile = "internal/poll/fd_unix.go"

var patches = []patch{
	// Steps and idleness.
	{"runtime/runtime2.go", "type g struct", "\n}", "; cutmine cutmineG$"},
	{"runtime/proc.go", "func newproc1(", "newg.startpc = fn.fn", "$; callergp.cutmine.spawn(newg, parked)"},
	{"runtime/proc.go", "func gdestroy(", "gp.labels = nil", "$; gp.cutmine.exit()"},
	{"runtime/proc.go", "func gopark(", "gp.waitreason = reason", "$; gp.cutmine.park(reason)"},
	{"runtime/proc.go", "func goready(", "{\n", "{ getg().cutmine.wake(gp)\n"},
	{"runtime/proc.go", "func reentersyscall(", "gp.m.locks++", "$; gp.cutmine.pause(cutmineCalled)"},
	{"sync/mutex.go", "func (m *Mutex) Lock(", "m.mu.Lock()", "$; m.cutmineLocked(true)"},
	{"sync/mutex.go", "func (m *Mutex) TryLock(", "m.mu.TryLock()", "m.cutmineLocked($)"},
	{"sync/mutex.go", "func (m *Mutex) Unlock(", "m.mu.Unlock()", "m.cutmineUnlocking(); $"},
	{"sync/rwmutex.go", "func (rw *RWMutex) Unlock(", "{\n", "{ rw.w.cutmineUnlocking()\n"}, // before the readers go on
	{"sync/rwmutex.go", "func (rw *RWMutex) Unlock(", "rw.w.Unlock()", "rw.w.mu.Unlock()"},
	// A Once guards nothing, and may run a whole server.
	{"sync/once.go", "func (o *Once) doSlow(", "o.m.Lock()", "o.m.mu.Lock()"},
	{"sync/once.go", "func (o *Once) doSlow(", "o.m.Unlock()", "o.m.mu.Unlock()"},
	{"runtime/proc.go", "func pidleput(", "sched.npidle.Add(1)", "$; cutmineIdle()"},
	// Until it is queued, a goroutine that has left its system call must count as in it.
	{"runtime/proc.go", "func exitsyscallNoP(", "decGSyscallNoP(getg().m)", ""},
	{"runtime/proc.go", "func exitsyscallNoP(", "lock(&sched.lock)", "$; decGSyscallNoP(getg().m)"},
	{"runtime/sigqueue.go", "func signal_recv(", "{\n", "{ CutmineWaiting(1); defer CutmineWaiting(-1)\n"},
	{"os/exec_unix.go", "func (p *Process) wait(", "{\n", "{ runtime.CutmineWaiting(1); defer runtime.CutmineWaiting(-1)\n"},
	{"os/exec_unix.go", "import (", "(", `( "runtime";`},

	// Life and death. Sysmon wakes each millisecond while the process works, and each ten while it is idle.
	{"runtime/proc.go", "func sysmon(", "usleep(delay)", "usleep(cutmineAtMost(delay, 1000)); cutmineMonitor()"},
	{"runtime/proc.go", "func sysmon(", "sleep := forcegcperiod / 2", "sleep := cutmineAtMost(forcegcperiod/2, 9e6)"},
	{"runtime/signal_unix.go", "func dieFromSignal(", "{\n", "{ cutmineAlive()\n"},
	{"runtime/proc.go", "func os_beforeExit(", "runExitHooks(exitCode)", "$; cutmineExiting(exitCode)"},
	{"runtime/panic.go", "func startpanic_m(", "{\n", "{ cutmineExiting(2)\n"},

	// Writes by reflection.
	reflected("value.go", "Set", "cutmineValue"),
	reflected("value.go", "SetBool", "cutmineValue"),
	reflected("value.go", "SetBytes", "cutmineValue"),
	reflected("value.go", "SetComplex", "cutmineValue"),
	reflected("value.go", "SetFloat", "cutmineValue"),
	reflected("value.go", "SetInt", "cutmineValue"),
	reflected("value.go", "SetUint", "cutmineValue"),
	reflected("value.go", "SetString", "cutmineValue"),
	reflected("value.go", "SetZero", "cutmineValue"),
	reflected("value.go", "SetLen", "cutmineLength"),
	reflected("value.go", "Clear", "cutmineContents"),
	{"reflect/value.go", "func Copy(", "{\n", "{ defer dst.cutmineWrote(Value{}, cutmineContents)\n"},
	{"reflect/map.go", "func (v Value) SetMapIndex(", "{\n", "{ defer v.cutmineWrote(key, cutmineContents)\n"},

	// The recorder's own reads are no reason to kill the target, or to report a race.
	{"runtime/panic.go", "func maps_fatal(", "fatal(s)", "if getg().cutmine.busy { panic(s) }; $"},
	{"runtime/race_amd64.s", "TEXT\tracecalladdr<>", "MOVQ\tg_racectx(R14)", "CMPB (g_cutmine+cutmineG_busy)(R14), $$0; JNE ret; $"},
	{"runtime/race_arm64.s", "TEXT\tracecalladdr<>", "MOVD\tg_racectx(g)", "MOVBU (g_cutmine+cutmineG_busy)(g), R10; CBNZ R10, ret; $"},

	// Sockets.
	{"net/fd_posix.go", "func (fd *netFD) setAddr(", "fd.raddr = raddr", "$; fd.cutmineOpen(laddr, raddr)"},
	{"net/sock_posix.go", "func (fd *netFD) dial(", "var lsa syscall.Sockaddr", "if err := fd.cutmineReach(ctx, raddr); err != nil { return err }; defer fd.cutmineDial()(); $"},
	{fdFile, "type FD struct", "\n}", "; tap cutmineTap; tapDelayed map[uint64]chan struct{}$"},
	{fdFile, "func (fd *FD) Accept(", "{\n", "{ fd.tapCalling()\n"},
	{fdFile, "func (fd *FD) Close(", "fd.pd.evict()", "fd.tapClosing(true); $"},
	{fdFile, "func (fd *FD) Dup(", "{\n", "{ fd.tapBypassed()\n"},
	{"internal/poll/fd_posix.go", "func (fd *FD) Shutdown(", "return syscall.Shutdown(", "if how != syscall.SHUT_RD { fd.tapClosing(false) }; $"},
	{fdFile, "func (fd *FD) Read(", "ignoringEINTRIO(syscall.Read, fd.Sysfd, ", "fd.tapRead("},
	{fdFile, "func (fd *FD) ReadFrom(", "syscall.Recvfrom(", "fd.tapRecvfrom("},
	{fdFile, "func (fd *FD) ReadFromInet4(", "unix.Recv", "fd.tapRecv"},
	{fdFile, "func (fd *FD) ReadFromInet6(", "unix.Recv", "fd.tapRecv"},
	{fdFile, "func (fd *FD) ReadMsg(", "syscall.Recvmsg(", "fd.tapRecvmsg("},
	{fdFile, "func (fd *FD) ReadMsgInet4(", "unix.Recv", "fd.tapRecv"},
	{fdFile, "func (fd *FD) ReadMsgInet6(", "unix.Recv", "fd.tapRecv"},
	{fdFile, "func (fd *FD) Write(", "ignoringEINTRIO(syscall.Write, fd.Sysfd, ", "fd.tapWrite("},
	{fdFile, "func (fd *FD) WriteTo(", "syscall.Sendto(", "fd.tapSendto("},
	{fdFile, "func (fd *FD) WriteToInet4(", "unix.Send", "fd.tapSend"},
	{fdFile, "func (fd *FD) WriteToInet6(", "unix.Send", "fd.tapSend"},
	{fdFile, "func (fd *FD) WriteMsg(", "syscall.SendmsgN(", "fd.tapSendmsgN("},
	{fdFile, "func (fd *FD) WriteMsgInet4(", "unix.Send", "fd.tapSend"},
	{fdFile, "func (fd *FD) WriteMsgInet6(", "unix.Send", "fd.tapSend"},
	{"internal/poll/writev.go", "func (fd *FD) Writev(", "writev(fd.Sysfd", "fd.tapWritev(fd.Sysfd"},
	{fdFile, "func (fd *FD) RawRead(", "f(uintptr(fd.Sysfd))", "fd.tapRaw(f, false)"},
	{fdFile, "func (fd *FD) RawWrite(", "f(uintptr(fd.Sysfd))", "fd.tapRaw(f, true)"},
	{"syscall/syscall_linux.go", "func Syscall(", "\truntime_exitsyscall()", "$; cutmineCount(trap, a1, a3, 0, r1, err)"},
	{"syscall/syscall_linux.go", "func Syscall6(", "\truntime_exitsyscall()", "$; cutmineCount(trap, a1, a3, a4, r1, err)"},

	// On a recorded socket io.Copy's fast paths decline, and it reads and writes.
	{"internal/poll/splice_linux.go", "func Splice(", "{\n", "{ if dst.tap != nil || src.tap != nil { return }\n"},
	{"internal/poll/sendfile_unix.go", "func SendFile(", "{\n", "{ if dstFD.tap != nil { return }\n"},
}

func reflected(file, method, how string) patch {
	return patch{"reflect/" + file, "func (v Value) " + method + "(", "{\n", "{ defer v.cutmineWrote(Value{}, " + how + ")\n"}
}

func (p patch) apply(source []byte) (_ []byte, fits bool) {
	text := string(source)
	start := strings.Index(text, "\n"+p.declaration) + 1
	if start == 0 {
		return nil, false
	}
	body := text[start:]
	if end := strings.Index(body, "\n}\n"); end >= 0 {
		body = body[:end+2]
	}
	at := strings.Index(body, p.old)
	if at < 0 {
		return nil, false
	}
	replacement := strings.NewReplacer("$$", "$", "$", p.old).Replace(p.new)
	return []byte(text[:start+at] + replacement + text[start+at+len(p.old):]), true
}
