package loss

import (
	"math"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/internal/support/mixer"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// A memory is no slower than if it did one burst at a time, all in one bank. Where even that
// would keep up, a calculation spares the simulation.

// A serialPace is how a memory does then: the mean time of a burst, and the longest, which is one
// that meets a refresh.
type serialPace struct{ mean, longest hwmodel.Time }

func measureSerialPace(unit memory.Unit) (pace serialPace) {
	const (
		bursts = 4000 // which span several refreshes
		margin = 1.25 // for bus turnarounds between other banks
	)
	for _, writesOfTwo := range []int{0, 1, 2} {
		for _, step := range []uint64{0, 1} {
			device, now := unit.Open(), hwmodel.Time(0)
			for i := range bursts {
				end := device.ServeStages(now, []memory.Access{{Address: mixer.Mix(step * uint64(i)), Write: i%2 < writesOfTwo, Bursts: 1}})
				pace.longest, now = max(pace.longest, end-now), end
			}
			pace.mean = max(pace.mean, hwmodel.Time(margin*float64(now)/bursts))
		}
	}
	return pace
}

// serialBound bounds the chance that a job finds the FIFO full in that way, or returns 1.
//
// If every job were the longest, a full memory would hold work x, less what a refresh and the
// background work in flight delay it by. By Lundberg's inequality an arrival finds that much with
// a chance of at most exp(−θx), for any θ at which the mean of exp(θ·growth) over a slot is within 1.
func (f *Finder) serialBound(o offer.Offer) float64 {
	var chances []float64 // by stream
	var longest int
	for _, s := range o.Streams {
		chance := min(1, max(offer.Chance(s.Jobs[0]), offer.Chance(s.Jobs[1])))
		if s.WholeTrains {
			chance = 1
		}
		chances = append(chances, chance)
		for _, job := range slices.Concat(s.Jobs[0], s.Jobs[1]) {
			longest = max(longest, job.Bursts)
		}
	}
	pace := f.serialPaces.Recall(offer.Describe(o.Unit), func() serialPace { return measureSerialPace(o.Unit) })
	burst := o.Link.Slots(pace.mean)
	service := burst * float64(longest)
	scanning := min(o.Piece, 1) * datapath.ScanPlaces(o.Unit.InFlight())
	delay := burst*float64(2*o.Piece*scanning) + o.Link.Slots(pace.longest)
	full := float64(o.Places()-scanning-len(chances))*service - delay
	drains := func(theta float64) bool {
		var growth float64
		for _, chance := range chances {
			growth += math.Log1p(chance * math.Expm1(theta*service))
		}
		return growth <= theta
	}
	least, most := 1e-6/service, 100/service // from no bound at all to e^−100 for each place
	if full <= 0 || !drains(least) {
		return 1
	}
	return math.Exp(-search.Last(least, most, 0.01, drains) * full)
}
