package cli

import (
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/cutmine/cutmine/internal/base/page"
)

// patience is how long work goes on before a terminal shows its progress.
const patience = 400 * time.Millisecond

// Anything else gets a line after logPatience, and one more in each logInterval. Tests wait for ever.
var logPatience, logInterval = 2 * time.Second, 10 * time.Second

// A progress tells on standard error how far slow work has come.
type progress struct {
	streams
	isTerminal bool

	mu      sync.Mutex
	timer   *time.Timer // runs while there is a stage and no bar
	bar     *progressbar.ProgressBar
	stage   string
	percent int
}

func newProgress(s streams) *progress {
	return &progress{streams: s, isTerminal: page.TerminalWidth(s.err) > 0}
}

func (p *progress) show(stage string, done, total int) {
	p.showShare(stage, float64(done)/float64(max(total, 1)))
}

func (p *progress) showShare(stage string, share float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.percent = stage, int(99*share) // a full bar would take itself for finished
	switch {
	case p.bar != nil:
		p.draw()
	case p.timer != nil:
	case p.isTerminal:
		p.timer = time.AfterFunc(patience, p.appear)
	default:
		p.timer = time.AfterFunc(logPatience, p.log)
	}
}

func (p *progress) log() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	if p.percent == 0 {
		p.remarkf("%s", p.stage)
	} else {
		p.remarkf("%s, %d%%", p.stage, p.percent)
	}
	p.timer.Reset(logInterval)
}

func (p *progress) appear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil && p.bar == nil {
		p.bar = progressbar.NewOptions(100,
			progressbar.OptionSetWriter(p.err), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(50*time.Millisecond))
		p.draw()
	}
}

func (p *progress) draw() {
	_ = p.bar.Set(p.percent)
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
