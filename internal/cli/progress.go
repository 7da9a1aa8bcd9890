package cli

import (
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/cutmine/cutmine/internal/base/page"
)

// patience is how long work goes on before its progress is shown.
const patience = 400 * time.Millisecond

// A progress draws a bar on standard error, if that is a terminal.
type progress struct {
	out io.Writer // nil if it draws nothing

	mu          sync.Mutex
	timer       *time.Timer // runs while there is a stage and no bar yet
	bar         *progressbar.ProgressBar
	stage       string
	done, total int
}

func newProgress(s streams) *progress {
	if page.TerminalWidth(s.err) == 0 {
		return &progress{}
	}
	return &progress{out: s.err}
}

func (p *progress) show(stage string, done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.done, p.total = stage, done, total
	switch {
	case p.bar != nil:
		p.draw()
	case p.out != nil && p.timer == nil:
		p.timer = time.AfterFunc(patience, p.appear)
	}
}

func (p *progress) appear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil && p.bar == nil {
		p.bar = progressbar.NewOptions(100,
			progressbar.OptionSetWriter(p.out), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(50*time.Millisecond))
		p.draw()
	}
}

func (p *progress) draw() {
	_ = p.bar.Set(99 * p.done / max(p.total, 1)) // a full bar would take itself for finished
	p.bar.Describe(p.stage)
}

// clear takes the bar off the screen, until show is next called.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	p.timer, p.bar = nil, nil
}
