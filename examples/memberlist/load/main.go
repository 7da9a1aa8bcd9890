// Joins, metadata updates, a short and a long freeze, a leave and a crash with restarts, then rest.
package main

import (
	"fmt"
	"io"
	"log"
	"math/rand"
	"net/http"
	"strconv"
	"syscall"
	"time"
)

var client = http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

func call(n int, f string, a ...any) string {
	for range 400 {
		if r, err := client.Get(fmt.Sprintf("http://127.0.0.1:%d/", 21410+n) + fmt.Sprintf(f, a...)); err == nil {
			b, _ := io.ReadAll(r.Body)
			r.Body.Close()
			return string(b)
		}
		ms(50)
	}
	log.Fatal("no node ", n)
	return ""
}
func ms(n int) { time.Sleep(time.Duration(n) * time.Millisecond) }

var v int

func update(k int) {
	for range k {
		v++
		call(1+rand.Intn(4), "meta?v=v%d", v)
		ms(rand.Intn(40))
	}
	ms(300)
}
func freeze(n, d int) {
	if pid, _ := strconv.Atoi(call(n, "pid")); pid > 1 {
		_ = syscall.Kill(pid, syscall.SIGSTOP)
		ms(d)
		_ = syscall.Kill(pid, syscall.SIGCONT)
	}
	ms(400)
}
func main() {
	call(1, "pid")
	for n := 2; n <= 4; n++ {
		call(n, "join?n=1")
		ms(100)
	}
	update(20)
	freeze(1+rand.Intn(4), 350)
	update(15)
	freeze(1+rand.Intn(4), 1200)
	update(15)
	for _, how := range []string{"leave", "crash"} {
		n := 1 + rand.Intn(4)
		call(n, "%s", how)
		ms(900)
		call(n, "join?n=%d", n%4+1)
		ms(400)
		update(10)
	}
	ms(1500)
}
