package truth

// A Handoff is a way to have a number sent: Give passes on v, and Take, which may
// be empty, runs for ever in a goroutine of its own.
type Handoff struct{ Declare, Give, Take string }

var handoffs = []Handoff{
	{Give: "send(v)"},
	{Give: "go send(v)"},
	{Give: "time.AfterFunc(0, func() { send(v) })"},
	{Declare: "var queue = make(chan int)", Give: "queue <- v", Take: "for v := range queue { send(v) }"},
	{Declare: "var queue = make(chan int, 100)", Give: "queue <- v", Take: "for { send(<-queue) }"},
	{
		Declare: "var queue []int; var queued = sync.NewCond(new(sync.Mutex))",
		Give:    "queued.L.Lock(); queue = append(queue, v); queued.L.Unlock(); queued.Signal()",
		Take:    "for { queued.L.Lock(); for len(queue) == 0 { queued.Wait() }; v := queue[0]; queue = queue[1:]; queued.L.Unlock(); send(v) }",
	},
	{
		Declare: "var latest atomic.Int64",
		Give:    "latest.Store(int64(v))",
		Take:    "for sent := 0; ; time.Sleep(100 * time.Microsecond) { for sent < int(latest.Load()) { sent++; send(sent) } }",
	},
	{
		Declare: "var out, in = io.Pipe()",
		Give:    "in.Write([]byte{byte(v)})",
		Take:    "for b := make([]byte, 1); ; { out.Read(b); send(int(b[0])) }",
	},
}
