// Silences made, edited and expired, notifications, a short and a long freeze, a leave and a crash with restarts, then rest.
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
		if r, err := client.Get(fmt.Sprintf("http://127.0.0.1:%d/", 21509+2*n) + fmt.Sprintf(f, a...)); err == nil {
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

var (
	v   int
	ids []string
)

func update(k int) {
	for range k {
		v++
		n := 1 + rand.Intn(3)
		switch x := rand.Intn(10); {
		case x < 2 || len(ids) == 0:
			ids = append(ids, call(n, "new?v=v%d", v))
		case x < 6:
			call(n, "edit?id=%s&v=v%d", ids[len(ids)-1-rand.Intn(min(3, len(ids)))], v)
		case x < 7:
			call(n, "expire?id=%s", ids[rand.Intn(len(ids))])
		default:
			call(n, "notify?g=g%d&v=%d", rand.Intn(4), v)
		}
		ms(rand.Intn(25))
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
	for n := 1; n <= 3; n++ {
		call(n, "pid")
	}
	ms(400)
	update(40)
	freeze(1+rand.Intn(3), 1200)
	update(40)
	for _, how := range []string{"leave", "crash"} {
		n := 1 + rand.Intn(3)
		call(n, "%s", how)
		ms(200)
		call(n%3+1, "new?v=meanwhile")
		ms(700)
		call(n, "pid")
		ms(400)
		update(30)
	}
	ms(1500)
	differ := 0 // the truth, to hold cutmine's verdict against
	for _, id := range ids {
		if x := call(1, "dump?id=%s", id); x != call(2, "dump?id=%s", id) || x != call(3, "dump?id=%s", id) {
			differ++
		}
	}
	fmt.Println(differ, "of", len(ids), "silences differ between nodes at the end")
}
