package rta

// A Prover tries out workers or cores for a system, within one step limit for all its tries.
type Prover struct{ analysis }

// NewProver ignores the system's own workers.
func NewProver(s System) *Prover {
	p := &Prover{analysis{System: s, stepsLeft: stepLimit}}
	p.prepare()
	return p
}

// Proves reports whether the tasks meet their deadlines in one worker, at the priority of the first, if
// those outside it respond within the assumed times.
func (p *Prover) Proves(worker []int, deadlines, assumed []Time) bool {
	for task, c := range p.inWorker(worker, assumed) {
		if p.withoutTail(c.response) > deadlines[task] {
			return false
		}
	}
	return true
}

// These are about what it takes to enter a task in a demand, and to analyse one apart from its search.
const stepsForATask, stepsForAnalysingATask = 50, 800

// BoundsOf is Bounds, within what is left of the step limit.
func (p *Prover) BoundsOf(s System) []Time {
	p.System, p.stepsLeft = s, p.stepsLeft-stepsForAnalysingATask*len(s.Tasks)
	bounds := p.run().Bounds
	p.stepsLeft -= spareStepLimit - p.spareSteps
	return bounds
}

// IsSpent says that the step limit has been reached.
func (p *Prover) IsSpent() bool { return p.stepsLeft < 0 }
