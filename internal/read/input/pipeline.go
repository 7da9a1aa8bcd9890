package input

// Pipeline overlaps the two halves of reading. It calls fill, on another
// goroutine, until that reports that there is no more, and hands each batch to
// use, in order. Batches are used again. A batch whose fill fails is still
// handed on, so that the error returned is the earliest in the input.
func Pipeline[B any](fill func(*B) (more bool, err error), use func(*B) error) error {
	const depth = 4
	free, full := make(chan *B, depth), make(chan *B, depth)
	for range depth {
		free <- new(B)
	}
	var fillErr error
	go func() {
		defer close(full)
		for b := range free {
			var more bool
			more, fillErr = fill(b)
			full <- b
			if !more || fillErr != nil {
				return
			}
		}
	}()
	for b := range full {
		if err := use(b); err != nil {
			close(free)
			for range full { // wait, since the caller may close what fill reads
			}
			return err
		}
		free <- b
	}
	return fillErr
}
