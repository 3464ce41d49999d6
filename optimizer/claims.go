package optimizer

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// A Claim is what one kind of a task's work asks of a memory under its costliest packets.
type Claim struct {
	Memory, Task string
	Work         string  // as in linecard.Share
	Load         float64 // the share of what the memory sustains
	Bytes        hwmodel.Bytes
}

// claims lists those of the task and its rivals. An adaptation takes whatever time is
// left, and so claims none.
func (s *solver) claims(p schemes.Params) (claims []Claim) {
	for k, m := range s.time.Memories {
		for t, own := range s.time.sharing(k, pattern{}, p) {
			claim := func(work string, load float64, bytes hwmodel.Bytes) {
				claims = append(claims, Claim{m.Name, t.task.Name, work, load, bytes})
			}
			var most float64
			for kind := range t.Stresses {
				load, _ := t.jobLoad(own, t.choices(pure(kind), t.params))
				most = max(most, load)
			}
			claim(linecard.Jobs, most, t.Bytes(own))
			if t.Adapts && t.timing == s.time {
				claim(linecard.Adaptations, 0, s.plan.Memories[k].LogBytes)
			} else if t.Adapts {
				claim(linecard.Adaptations, 0, 0)
			}
			for _, r := range t.Routines() {
				claim(r.Name, t.loadOf(own, r), 0)
			}
		}
	}
	return claims
}
