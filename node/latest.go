package node

import (
	"context"
	"iter"
)

// latest is a box for one value, in which a new one displaces the old. One goroutine puts, and another receives.
type latest[T any] chan T

func newLatest[T any]() latest[T] { return make(latest[T], 1) }

func (l latest[T]) put(value T) (displaced bool) {
	select {
	case <-l:
		displaced = true
	default:
	}
	l <- value
	return displaced
}

// until gives each value that is taken from the box, until ctx ends.
func (l latest[T]) until(ctx context.Context) iter.Seq[T] {
	return func(yield func(T) bool) {
		for {
			select {
			case <-ctx.Done():
				return
			case value := <-l:
				if !yield(value) {
					return
				}
			}
		}
	}
}
