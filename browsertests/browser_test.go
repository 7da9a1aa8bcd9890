package browsertests

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience is how long to wait for what must come. It only ends a test that has failed.
const patience = time.Minute

var (
	cutmine string          // the program
	shared  context.Context // the browser, or nil if there is none
)

func TestMain(m *testing.M) {
	if path, err := exec.LookPath("chromium"); err == nil {
		stop, err := setUp(path)
		if err != nil {
			stop()
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		defer stop()
	}
	m.Run()
}

func setUp(chromium string) (stop func(), err error) {
	folder, err := os.MkdirTemp("", "browsertests")
	if err != nil {
		return func() {}, err
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(chromium), chromedp.DisableGPU, chromedp.StartTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium refuses root otherwise
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
	})...)
	var stopBrowser func()
	shared, stopBrowser = chromedp.NewContext(allocator)
	stop = func() { stopBrowser(); stopAllocator(); os.RemoveAll(folder) }

	cutmine = filepath.Join(folder, "cutmine")
	if out, err := exec.Command("go", "build", "-C", "..", "-o", cutmine, "./cmd/cutmine").CombinedOutput(); err != nil {
		return stop, fmt.Errorf("building cutmine: %w\n%s", err, out)
	}
	return stop, chromedp.Do(shared)
}

// run runs cutmine, which may find a violation, and returns its output.
func run(t testing.TB, args ...string) string {
	t.Helper()
	if shared == nil {
		t.Skip("there is no chromium on PATH")
	}
	out, err := exec.Command(cutmine, args...).CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 1) {
		t.Fatalf("cutmine %q: %v\n%s", args, err, out)
	}
	return string(out)
}

// writeReport returns the URL of the report that the arguments make.
func writeReport(t testing.TB, args ...string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "report.html")
	run(t, append([]string{"report", "-o", file}, args...)...)
	return "file://" + file
}

// A tab shows a report. Anything on its console fails the test: an exception, or a
// breach of the Content-Security-Policy.
type tab struct {
	testing.TB
	ctx context.Context
}

func newTab(t testing.TB) tab {
	ctx, closeTab := chromedp.NewContext(shared, chromedp.WithNewWindow(false)) // a window costs more than a report
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if !strings.Contains(m.Text, "willReadFrequently") { // advice for the tests' own reading of pixels
				t.Errorf("console: %v", m)
			}
		}
	})
	t.Cleanup(func() { closeTab(); watching.Wait() })
	p := tab{t, ctx}
	p.do(chromedp.EmulateViewport(1440, 900))
	return p
}

func openReport(t *testing.T, args ...string) tab {
	t.Helper()
	url := writeReport(t, args...)
	p := newTab(t)
	p.open(url)
	return p
}

func (p tab) open(url string) {
	p.Helper()
	p.do(chromedp.Navigate(url))
	p.await(`document.body.dataset.openedAt !== undefined`)
}

func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

func eval[T any](p tab, expression string) T {
	p.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", expression, err)
	}
	return result
}

// await waits for a condition, and then fails with what the expressions in about give.
func (p tab) await(condition string, about ...string) {
	p.Helper()
	for end := time.Now().Add(patience); !eval[bool](p, condition); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			p.Fatalf("never true: %s\n%s", condition, eval[string](p, "["+strings.Join(about, ",")+"].join()"))
		}
	}
}

// textOf is an expression for the text in all that a selector finds, with single spaces.
func textOf(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.innerText ?? e.textContent).join(" | ").replace(/\s+/g, " ").trim()`, selector)
}

// sees waits until the elements that a selector finds show some texts.
func (p tab) sees(selector string, texts ...string) {
	p.Helper()
	for _, text := range texts {
		p.await(fmt.Sprintf("%s.includes(%q)", textOf(selector), text), textOf(selector))
	}
}

// click clicks the first element that a selector finds which shows a text.
func (p tab) click(selector, text string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.JSPath(fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.innerText.includes(%q))`, selector, text))))
}

func (p tab) press(selector string, keys string) {
	p.Helper()
	p.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

// A point is a place in the window.
type point struct{ X, Y float64 }

// onLanes returns the point so far across the diagram and down it.
func (p tab) onLanes(across, down float64) point {
	p.Helper()
	return eval[point](p, fmt.Sprintf(`(box => ({X: box.x + %v * box.width, Y: box.y + %v * box.height}))(document.querySelector("#lanes").getBoundingClientRect())`, across, down))
}

// painted is an expression for how many pixels of a canvas have exactly a colour of the theme.
func painted(canvas, colour string) string {
	return fmt.Sprintf(`(canvas => {
		const want = getComputedStyle(canvas).getPropertyValue(%q).match(/\w\w/g).map(hex => parseInt(hex, 16));
		const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		return data.filter((_, i) => i %% 4 === 0 && want.every((part, k) => data[i + k] === part)).length;
	})(document.querySelector(%q))`, colour, canvas)
}
