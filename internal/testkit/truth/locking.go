package truth

// A Locking is a way to keep other goroutines out while change() runs.
type Locking struct {
	Code string

	// Holds means that it holds a mutex. Otherwise one goroutine owns the state, and
	// its state counts wherever it waits for another.
	Holds bool
}

var lockings = []Locking{
	{"n.mu.Lock(); change(); n.mu.Unlock()", true},
	{"n.mu.Lock(); defer n.mu.Unlock(); change()", true},
	{"n.rw.Lock(); change(); n.rw.Unlock()", true},
	{"outerLock.Lock(); defer outerLock.Unlock(); n.mu.Lock(); change(); n.mu.Unlock()", true},
	{"var l sync.Locker = &n.mu; l.Lock(); change(); l.Unlock()", true},
	{"unlock := n.mu.Unlock; n.mu.Lock(); change(); unlock()", true},
	{"defer func() func() { n.mu.Lock(); return n.mu.Unlock }()(); change()", true},
	{"for !n.mu.TryLock() { time.Sleep(time.Millisecond) }; change(); n.mu.Unlock()", true},
	{"outerLock.Lock(); n.mu.Lock(); outerLock.Unlock(); change(); n.mu.Unlock()", true},
	{"n.mu.Lock(); change(); done := make(chan bool); go func() { n.mu.Unlock(); close(done) }(); <-done", true},
	{"slot <- true; change(); <-slot", false},
	{"done := make(chan bool); mailbox <- func() { change(); close(done) }; <-done", false},
}

// An Interlude is what a goroutine does in the middle of a change.
type Interlude struct {
	Code  string
	Waits bool // for another goroutine, or on the network
}

var interludes = []Interlude{
	{"", false},
	{`log.Print("in the middle")`, false},
	{"time.Sleep(time.Millisecond)", false},
	{"compute(2 * time.Millisecond)", false},
	{"runtime.Gosched()", false},
	{"dice.Lock(); dice.Unlock()", false},
	{"go func() {}()", false},
	{"new(sync.Once).Do(func() {})", false},
	{"spare <- true; <-spare", true},
	{"select { case <-spare: default: }", true},
	{"<-time.After(time.Millisecond)", true},
	{"var wg sync.WaitGroup; wg.Go(func() {}); wg.Wait()", true},
	{"send(0)", true},
}

// pauses are the ways to stand still for long enough that a value is a state.
var pauses = []string{
	"time.Sleep(time.Millisecond)",
	"compute(60 * time.Millisecond)",
	"<-time.After(2 * time.Millisecond)",
	"send(0)",
	"syscall.Select(0, nil, nil, nil, &syscall.Timeval{Usec: 15000})",
}
