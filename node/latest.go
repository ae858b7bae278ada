package node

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
