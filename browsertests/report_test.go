package browsertests

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// In this run a lock's server gives up on c1, which is cut off, and grants the lock to c2.
var lock = []string{"--check", "testdata/invariants.txt", "testdata/lock"}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFromAViolationToItsSourceLine(t *testing.T) {
	p := openReport(t, lock...)
	p.sees("#tally", "2 violated", "1 unseen", "1 held")
	p.sees("#rows .note", `mode was never "gone"`)

	p.click("#rows tbody tr", `s.holder != ""`)
	p.sees("#finding", "violated", "invariants.txt:2", "The run passed through this state", `c.mode = "holding"`, `s.holder = ""`, "c1=3", "s=3")
	p.sees("#plots figcaption", "client.mode", "server.holder")
	p.await(painted("#lanes", "--bad")+" > 300", painted("#lanes", "--bad")) // the cut

	p.click("#finding .link", "client.onGrant")
	p.sees("#event h2", "c1, event 3")
	p.sees("#event mark", `c.mode = "holding"`)
	p.click("#finding .link", "server.onTimeout")
	p.sees("#event", "s, event 3", "server.go:10 in server.onTimeout", `"" was "c1"`, `served ["c1"]`)
	p.sees("#event .clock", "c1=2 c2=0 s=3")
	p.sees("#event mark[data-line='10']", `s.holder = "" // and the old holder is not told`)
}

func TestARecordingWhoseSourceIsElsewhere(t *testing.T) {
	file := tempFile(t, "invariants.txt", "always sum(bank, .balance) == 3000")
	p := openReport(t, "--check", file, "../trace/testdata/format1")
	p.click("#finding .link", "bank.withdraw")
	p.sees("#event", "Writes balance", "main.go:43 in bank.withdraw", "not found")
}

func TestOnlyTheMessagesThatLedToTheCut(t *testing.T) {
	p := openReport(t, lock...)
	p.click("#rows tbody tr", `s.holder != ""`)
	p.click("#zoom-all", "")
	p.sees("#drawn", "2 messages")
	p.click("#causes", "")
	p.sees("#drawn", "4 messages")
}

func TestPointer(t *testing.T) {
	p := openReport(t, lock...)
	p.click("#zoom-all", "")
	p.sees("#legend", `5.50 s: partition "c1" for 2s`, `"idle"`, `"waiting"`, `"holding"`)
	last := p.onLanes(0.95, 0.55)
	p.do(chromedp.MouseClickXY(last.X, last.Y))
	p.sees("#event", "c2, event 3", "9.000000 s", "Receives from s (4)")

	p.click("#legend .fault", "")
	middle := p.onLanes(0.5, 0.85)
	p.do(chromedp.MouseClickXY(middle.X, middle.Y))
	p.sees("#event h2", "s, event 3")
	from, to := p.onLanes(0.2, 0.85), p.onLanes(0.9, 0.85)
	p.do(chromedp.DragAndDropXY(from.X, from.Y, to.X, to.Y), chromedp.MouseClickXY(middle.X, middle.Y))
	p.sees("#event h2", "s, event 2")
}

func TestKeyboard(t *testing.T) {
	p := openReport(t, lock...)
	p.press("#rows tbody button", kb.ArrowDown+kb.Enter)
	p.sees("#event h2", "s, event 3")
	for _, step := range []struct{ key, event string }{
		{kb.ArrowRight, "s, event 4"}, {"]", "c2, event 3"}, {kb.ArrowUp, "c1, event 3"}, {"[", "s, event 2"}, {kb.ArrowLeft, "s, event 1"},
	} {
		p.press("#lanes", step.key)
		p.sees("#announcement", step.event)
	}
	p.press("#lanes", "/"+kb.Backspace+"prefix") // the driver types even a key that the page has taken
	p.sees("#row-count", "1 of ")
}

func TestTableFiltersSortsAndDownloads(t *testing.T) {
	p := openReport(t, lock...)
	p.click("th button", "Invariant")
	p.click("th button", "Invariant")
	p.sees("#rows tbody tr:first-child", "step forall")

	p.press("#by-role", "server")
	p.press("#by-scope", "always")
	p.press("#by-variable", "client.mode")
	p.sees("#row-count", "1 of ")
	p.click("#tick-all", "")

	folder := t.TempDir()
	progress := chromedp.BrowserEvents(p.ctx, browser.DownloadProgress)
	if _, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder, EventsEnabled: new(true),
	}); err != nil {
		t.Fatal(err)
	}
	p.click("#download", "")
	for e, err := range progress {
		if err != nil || e.State != browser.DownloadProgressStateInProgress {
			break
		}
	}
	out := run(t, "check", filepath.Join(folder, "invariants.txt"), "testdata/lock")
	if !strings.Contains(out, `s.holder != ""`) || !strings.Contains(out, "1 invariant: 1 violated") {
		t.Errorf("check says of the download:\n%s", out)
	}
}

func TestModeTableLeadsToAChange(t *testing.T) {
	p := openReport(t, lock...)
	p.sees("#modes svg .mode text", "idle | waiting | holding")
	p.await(`document.querySelectorAll("#modes rect")[1].style.fill === "var(--fill-2)"`) // as on the lanes
	p.click("#modes .link", "client.want")
	p.sees("#event", `"waiting" was "idle"`)
}

func TestAViolationBringsUpItsOwnRun(t *testing.T) {
	calm := tempFile(t, "calm.jsonl", `{"node":"lonely","role":"client","state":{"mode":"idle"}}`)
	p := openReport(t, "--check", "testdata/invariants.txt", filepath.Dir(calm), "testdata/lock")
	p.sees("#event h2", "c2, event 3")
	p.press("#run", kb.ArrowUp)
	p.sees("#finding", "another is shown")
	p.press("#lanes", kb.ArrowRight)
	p.sees("#event h2", "lonely, event 1")
	p.click("#finding .link", "Go to the cut")
	p.sees("#event h2", "c2, event 3")
}

// The page works each clock out from the messages. Here they are kept as the events happen.
func TestVectorClocks(t *testing.T) {
	const nodes, events = 4, 200
	type message struct {
		id    int
		clock [nodes]int
	}
	var clocks [nodes][nodes]int
	var flying []message
	var trace strings.Builder
	var want []string
	random := rand.New(rand.NewPCG(1, 2))
	for id := range events {
		n, received := random.IntN(nodes), ""
		if clocks[n][n]++; len(flying) > 3 {
			i := random.IntN(len(flying))
			for k, count := range flying[i].clock {
				clocks[n][k] = max(clocks[n][k], count)
			}
			received, flying = fmt.Sprintf(`,"recv":"%d"`, flying[i].id), append(flying[:i], flying[i+1:]...)
		}
		fmt.Fprintf(&trace, `{"node":"n%d","send":"%d"%s}`+"\n", n, id, received)
		if flying = append(flying, message{id, clocks[n]}); n == 0 {
			want = append(want, fmt.Sprintf("n0=%d n1=%d n2=%d n3=%d", clocks[0][0], clocks[0][1], clocks[0][2], clocks[0][3]))
		}
	}

	p := openReport(t, tempFile(t, "run.jsonl", trace.String()))
	p.sees("#no-rows", "no variables")
	first := p.onLanes(0.01, 0.2)
	p.do(chromedp.MouseClickXY(first.X, first.Y))
	for _, clock := range want {
		p.sees("#event .clock", clock)
		p.do(chromedp.KeyEvent(kb.ArrowRight))
	}
}

func TestTextFromALogStaysText(t *testing.T) {
	const markup = `</script><img src=x><i>`
	quoted, _ := json.Marshal(markup + "\u202e")
	line := func(value string) string {
		return fmt.Sprintf(`{"node":%s,"role":%[1]s,"at":%[1]s,"state":{%[1]s:%s,"mode":%[2]s}}`+"\n", quoted, value)
	}
	trace := strings.Repeat(line(`"<b>"`)+line(`"<i>"`), 20)
	file := tempFile(t, "invariants.txt", fmt.Sprintf(`always forall a in %q: a.mode != "<i>"`, markup+"\u202e"))
	p := openReport(t, "--all", "--check", file, tempFile(t, "<b>.jsonl", trace))
	for _, part := range []string{"#event h2", "#event table", "#finding", "#plots", "#by-role", "#rows", "#modes"} {
		p.sees(part, markup+`\u202e`)
	}
	p.sees("#summary", "<b>.jsonl")
	if n := eval[int](p, `document.querySelectorAll("img, i").length`); n != 0 {
		t.Errorf("%d elements came from the log", n)
	}
}

func TestDarkAndNarrow(t *testing.T) {
	p := openReport(t, lock...)
	light := eval[string](p, `getComputedStyle(document.body).backgroundColor`)
	dark := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}}
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, dark); err != nil {
		t.Fatal(err)
	}
	p.await(fmt.Sprintf(`getComputedStyle(document.body).backgroundColor !== %q`, light))
	p.await(painted("#lanes", "--fill-1") + " > 300")

	p.do(chromedp.EmulateViewport(360, 700))
	p.await(`document.querySelector("#lanes").width < 360 && document.documentElement.scrollWidth <= 360`, `document.documentElement.scrollWidth`)
	p.click("#rows tbody tr", `s.holder != ""`)
	p.await(`(box => box.top >= 0 && box.bottom <= innerHeight)(document.querySelector("#lanes").getBoundingClientRect())`)
}
