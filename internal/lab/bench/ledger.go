package bench

import (
	"chronosgen/internal/lab/emulator"
)

// An activity is what an instruction is counted as.
type activity int

const (
	other activity = iota
	idling
	inJob
	inDelay
	// inTimerInterrupt is every interrupt but the one that a yield raises.
	inTimerInterrupt
	inYieldInterrupt
	activities
)

var activityNames = map[activity]string{other: "elsewhere", inDelay: "delay call", inTimerInterrupt: "interrupt", inYieldInterrupt: "yield"}

// A ledger counts every instruction of a chip as one activity. It watches from outside, and so adds
// none.
type ledger struct {
	m        *emulator.Machine
	counts   [activities]uint64
	longest  uint64
	counting bool

	settled uint64
	// interrupts are those under way, innermost last.
	interrupts []interrupt
	// ofTask is what each task, by its TCB, is doing. One that is missing does `other`.
	ofTask     map[uint32]activity
	task       uint32
	currentTCB uint32
	// profile, if set, counts the instructions that are neither idle nor a job, by address.
	profile map[site]uint64
}

type site struct {
	pc uint32
	in activity
}

type interrupt struct {
	kind  activity
	began uint64
}

func newLedger(m *emulator.Machine, currentTCB uint32) *ledger {
	l := &ledger{m: m, ofTask: map[uint32]activity{}, currentTCB: currentTCB}
	m.OnInterrupt = func(yield bool) {
		l.settle()
		kind := inTimerInterrupt
		if yield {
			kind = inYieldInterrupt
		}
		l.interrupts = append(l.interrupts, interrupt{kind, l.settled})
	}
	m.OnInterruptReturn(func() {
		l.settle()
		if last := len(l.interrupts) - 1; last >= 0 {
			if l.counting && l.interrupts[last].kind == inTimerInterrupt {
				l.longest = max(l.longest, l.settled-l.interrupts[last].began)
			}
			l.interrupts = l.interrupts[:last]
		}
		l.task = m.Word(l.currentTCB)
	})
	return l
}

func (l *ledger) current() activity {
	if len(l.interrupts) > 0 {
		return l.interrupts[len(l.interrupts)-1].kind
	}
	return l.ofTask[l.task]
}

func (l *ledger) settle() {
	if l.counting {
		l.counts[l.current()] += l.m.Instructions() - l.settled
	}
	l.settled = l.m.Instructions()
}

// begin changes what the running task does.
func (l *ledger) begin(what activity) {
	l.settle()
	l.ofTask[l.task] = what
}

func (l *ledger) count(on bool) {
	l.settle()
	l.counting = on
}

// watchCalls counts the calls of a function as an activity, and tells `entered` and `left` of them.
func (l *ledger) watchCalls(function uint32, what activity, entered, left func()) {
	before, watched := map[uint32]activity{}, map[uint32]bool{}
	onReturn := func() {
		// A return address can be reached by a jump too.
		if was, inside := before[l.task]; inside {
			delete(before, l.task)
			l.begin(was)
			left()
		}
	}
	l.m.Probe(function, func() {
		before[l.task] = l.ofTask[l.task]
		l.begin(what)
		entered()
		if at := l.m.ReturnAddress(); !watched[at] {
			watched[at] = true
			l.m.Probe(at, onReturn)
		}
	})
}

func (l *ledger) startProfile() {
	l.profile = map[site]uint64{}
	l.m.OnInstruction = func(pc uint32) {
		if now := l.current(); l.counting && now != idling && now != inJob {
			l.profile[site{pc, now}]++
		}
	}
}
