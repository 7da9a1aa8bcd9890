package read

// This file reads the files of several folders at once, and hands their runs on in order.

import (
	"errors"
	"runtime"
	"sync"

	"github.com/cutmine/cutmine/internal/read/model"
)

// A task reads some runs. It stops at the first error of yield, and returns it.
type task func(yield func(*model.Run) error) error

var errAbandoned = errors.New("no more runs are wanted")

// An outcome is a task's next run, or how it ended.
type outcome struct {
	run *model.Run
	err error
}

// runTasks calls each with every run of the tasks, and the number of its task. No more tasks
// are under way than there are cores, and each waits with its next run until that is taken.
func runTasks(tasks []task, each func(run *model.Run, task int) error) error {
	var readers sync.WaitGroup
	abandoned, outcomes := make(chan struct{}), make([]chan outcome, len(tasks))
	defer readers.Wait()
	defer close(abandoned)
	start := func(i int) {
		outcomes[i] = make(chan outcome)
		send := func(o outcome) error {
			select {
			case outcomes[i] <- o:
				return nil
			case <-abandoned:
				return errAbandoned
			}
		}
		readers.Go(func() {
			_ = send(outcome{err: tasks[i](func(run *model.Run) error { return send(outcome{run: run}) })})
		})
	}
	started := 0
	for i := range tasks {
		for ; started < min(i+runtime.GOMAXPROCS(0), len(tasks)); started++ {
			start(started)
		}
		o := <-outcomes[i]
		for ; o.run != nil; o = <-outcomes[i] {
			if err := each(o.run, i); err != nil {
				return err
			}
		}
		if o.err != nil {
			return o.err
		}
	}
	return nil
}
