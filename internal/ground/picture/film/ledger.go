package film

import (
	"cmp"
	"slices"
	"time"

	"slue/internal/ground/picture"
)

var (
	errDamaged = picture.Damage("the film's frame is damaged")
	errLeaning = picture.Damage("the film's frame may lean on one that is damaged or lost")
)

// A packet is a frame as it is stored. They are numbered in that order, in which a frame leans only on earlier ones.
type packet struct {
	number int
	// time is when it is shown, if timed.
	time  time.Duration
	timed bool
	// hidden is for one that is there only for others to lean on. leading is for one before the film's first key frame.
	hidden, leading bool
}

// An outcome is what the decoder made of a packet.
type outcome struct {
	packet
	frame Frame
	// fresh is for a frame that leans on no other, and absent for a packet that gave none.
	fresh, absent bool
}

// A harm is damage to a packet, or a gap just before it.
type harm struct {
	number int
	gap    bool
	// passed is set once that packet has had its turn to be shown.
	passed bool
}

// A ledger works out which frames may lean on a damaged one: all that are stored after it, up to a fresh one. Damage may
// show only when its frame comes out, after some that lean on it. So each waits for all that were stored before it.
type ledger struct {
	// inside are in the decoder, and waiting have come out.
	inside  []packet
	waiting []outcome
	harms   []harm
	// latest waits too, until the file shows what follows it. It is -1 after the end.
	latest int
}

// mostReordered is more frames than a codec may put out of order.
const mostReordered = 20

func (l *ledger) enter(p packet) { l.inside, l.latest = append(l.inside, p), p.number }

func (l *ledger) damage(number int)    { l.harms = append(l.harms, harm{number: number}) }
func (l *ledger) gapBefore(number int) { l.harms = append(l.harms, harm{number: number, gap: true}) }

// forget is for a packet that is not to be accounted for.
func (l *ledger) forget(number int) {
	l.inside = slices.DeleteFunc(l.inside, func(p packet) bool { return p.number == number })
}

// leave takes the frames in the order in which they are shown. inOrder says that this is also how they are stored.
func (l *ledger) leave(number int, frame Frame, fresh, inOrder bool) {
	left := packet{number: number}
	if i := slices.IndexFunc(l.inside, func(p packet) bool { return p.number == number }); i >= 0 {
		left = l.inside[i]
		l.forget(number)
	}
	l.giveUp(func(p packet) bool {
		overtaken := p.timed && left.timed && p.time < left.time
		return p.number < number && (inOrder || p.number < number-2*mostReordered) || overtaken
	})
	l.waiting = append(l.waiting, outcome{packet: left, frame: frame, fresh: fresh})
}

// end is for when the decoder has given all that it will.
func (l *ledger) end() {
	l.latest = -1
	l.giveUp(func(packet) bool { return true })
}

func (l *ledger) giveUp(isLost func(packet) bool) {
	var lost []outcome
	for _, p := range l.inside {
		if isLost(p) {
			lost = append(lost, outcome{packet: p, frame: Frame{Time: p.time}, absent: true})
		}
	}
	l.inside = slices.DeleteFunc(l.inside, isLost)
	slices.SortStableFunc(lost, func(a, b outcome) int { return cmp.Compare(a.time, b.time) })
	l.waiting = append(l.waiting, lost...)
}

// next gives a frame whose fate is known. A packet may rightly give no frame, so it gets one only if it was harmed.
func (l *ledger) next() (Frame, bool) {
	for len(l.waiting) > 0 {
		o := l.waiting[0]
		undecided := len(l.inside) > 0 && l.inside[0].number < o.number
		if o.number == l.latest || undecided && !o.fresh && len(l.waiting) <= mostReordered {
			break
		}
		l.waiting = slices.Delete(l.waiting, 0, 1)
		fault := l.settle(o)
		if fault != nil {
			o.frame = Frame{Time: o.frame.Time, Fault: fault}
		}
		if needless := o.absent && (fault == nil || o.leading); !o.hidden && !needless {
			return o.frame, true
		}
	}
	return Frame{}, false
}

func (l *ledger) settle(o outcome) (fault error) {
	if o.fresh {
		// Nothing that is shown after it leans on what was stored or shown before it.
		l.harms = slices.DeleteFunc(l.harms, func(h harm) bool { return h.passed || h.number < o.number || h.number == o.number && h.gap })
	}
	for i, h := range l.harms {
		if h.number == o.number {
			l.harms[i].passed = true
		}
		switch {
		case h.number == o.number && !h.gap:
			fault = errDamaged
		case h.number <= o.number && fault == nil:
			fault = errLeaning
		}
	}
	return fault
}
