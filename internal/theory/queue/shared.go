package queue

import "slices"

// SharedLoss is Loss for tasks that select packets independently and share
// the FIFO. Each brings at most one job in a slot, and they enter in the order
// given. It returns the loss of one of them, and that of all together.
//
// It is exact if all jobs are of one length. Otherwise it takes each job's length
// to be drawn afresh, which makes the work less even than it is. The FIFO must
// have a place for each task.
func SharedLoss(access float64, depth, piece, own int, tasks ...[]Class) (ownLoss, pooled float64) {
	var classes []Class
	var rates []float64
	var longest int
	for _, task := range tasks {
		rates, longest = append(rates, min(totalRate(task), 1)), longest+longestOf(task)
		for _, c := range task {
			i := slices.IndexFunc(classes, func(other Class) bool { return other.Accesses == c.Accesses })
			if i < 0 {
				i, classes = len(classes), append(classes, Class{Accesses: c.Accesses})
			}
			classes[i].Rate += c.Rate
		}
	}
	total := totalRate(classes)
	if rates[own] == 0 || float64(longest+piece)*access <= 1+tolerance {
		return 0, 0
	}
	const mostAccessesInAJob, mostSlots = 16, 20_000
	access, classes = inFewerAccesses(access, append(classes, Class{Accesses: max(piece, classes[0].Accesses)}), mostAccessesInAJob)
	if piece > 0 {
		piece = classes[len(classes)-1].Accesses
	}
	classes, depth = classes[:len(classes)-1], min(depth, MaxDepth)
	a, d := fraction(access, depth)
	// An overloaded FIFO gives its few free places to the tasks that come first.
	overload := max(0, 1-1/(total*meanAccesses(classes)*float64(a)/float64(d)))
	solve := func(counted int) (lostPerJob float64, ok bool) {
		source := batches{rates, counted, depth}
		loss, ok := newChain(a, d, depth, piece, source.arrivals, classes).solve(negligible)
		return loss / (1 - loss), ok
	}
	if access*mostAccessesInAJob > mostSlots { // two jobs hardly ever share one of so many slots
		pooled = Loss(access, depth, piece, classes...)
		return pooled, pooled
	}
	all, ok := solve(everyTask)
	if !ok {
		return min(1, overload*total/rates[own]), overload
	}
	mine, _ := solve(own)
	return min(1, mine/(1+all)*total/rates[own]), all / (1 + all)
}

const everyTask = -1

// batches is the jobs of several tasks, of which one's losses are counted, or all.
type batches struct {
	rates          []float64
	counted, depth int
}

// arrivals goes through the slots task by task. Counts past the depth are kept as one.
func (b batches) arrivals(slots int64, afterIdle bool) *arrivals {
	exactly, lost := make([]float64, b.depth+2), make([]float64, b.depth+2) // lost is by free places
	exactly[0] = 1
	top := 0 // the highest count that is not negligible
	offer := func(task int, counts bool) {
		var tail float64
		rate := b.rates[task]
		for j := top; j >= 0; j-- {
			if tail += exactly[j]; counts {
				lost[j] += rate * tail
			}
			if j <= b.depth {
				exactly[j+1] += rate * exactly[j]
				exactly[j] *= 1 - rate
			}
		}
		if top <= b.depth && (exactly[top+1] > negligible || top < len(b.rates)) {
			top++
		}
	}
	if afterIdle { // the slot brought at least the job that starts, and all found room
		for task := range b.rates {
			offer(task, false)
		}
		var some float64
		for _, p := range exactly[1:] {
			some += p
		}
		for j := range len(exactly) - 1 {
			exactly[j], exactly[j+1] = exactly[j+1]/some, 0
		}
	}
	for range slots {
		for task := range b.rates {
			offer(task, b.counted == everyTask || b.counted == task)
		}
	}
	a := arrivalsOf(exactly[:top+1])
	for free := range top + 1 {
		a.overflows[top-free].lost = lost[free]
	}
	return a
}
