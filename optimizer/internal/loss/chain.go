package loss

import (
	"slices"

	"github.com/lcsim/lcsim/internal/theory/queue"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/search"
)

// chain calculates the losses at a flat memory, to which jobs come independently from slot to slot.
// It credits a cache with nothing that the offer has not left out.
func chain(o offer.Offer) (losses []Estimate, applies bool) {
	if !o.Flat() || slices.ContainsFunc(o.Streams, func(s offer.Stream) bool { return s.WholeTrains }) {
		return nil, false
	}
	// Twice the distortion also covers what a decay leaves out; a test holds this against simulation.
	doubt := 2 * distortion(o)
	if doubt >= 1 || o.Turns() && o.Piece > 0 && pieceOutlastsAJob(o) {
		return nil, false
	}
	for i := range o.Streams {
		if o.Turns() {
			losses = append(losses, inTurns(o, i).widened(doubt))
		} else {
			losses = append(losses, steadily(o, 0, i).widened(doubt))
		}
	}
	return losses, true
}

// distortion is that of the kind of packet that has more.
func distortion(o offer.Offer) (most float64) {
	if len(o.Streams) == 1 {
		return 0
	}
	for side := range 2 {
		most = max(most, classes(o, side).Distortion(o.Link.Slots(o.Unit.FlatBurst()), o.Unit.FIFO, o.Piece))
	}
	return most
}

// pieceOutlastsAJob reports whether a piece of background work is longer than the mean job of both kinds of
// packet, as that of another task's wide records may be. It then costs more than one place.
func pieceOutlastsAJob(o offer.Offer) bool {
	for side := range 2 {
		var jobs, bursts float64
		for _, c := range slices.Concat(classes(o, side)...) {
			jobs, bursts = jobs+c.Rate, bursts+c.Rate*float64(c.Accesses)
		}
		if jobs > 0 && bursts*search.Slack >= jobs*float64(o.Piece) {
			return false
		}
	}
	return true
}

// classes returns the streams' jobs by their length, while it is one kind's turn.
func classes(o offer.Offer, side int) queue.Streams {
	streams := make(queue.Streams, len(o.Streams))
	for n, s := range o.Streams {
		for _, job := range s.Jobs[side] {
			i := slices.IndexFunc(streams[n], func(c queue.Class) bool { return c.Accesses == job.Bursts })
			if i < 0 {
				i, streams[n] = len(streams[n]), append(streams[n], queue.Class{Accesses: job.Bursts})
			}
			streams[n][i].Rate += job.Chance
		}
	}
	return streams
}

// steadily is a stream's loss if one kind of packet goes on for ever.
func steadily(o offer.Offer, side, stream int) Estimate {
	access := o.Link.Slots(o.Unit.FlatBurst())
	return Exactly(o.Streams[stream].Reach[side] * queue.SharedLoss(access, o.Unit.FIFO, o.Piece, stream, classes(o, side)))
}

// alternation restates an offer for one stream. It reports false if the memory sees only one of the
// two kinds, with pauses.
func alternation(o offer.Offer, stream int) (a queue.Alternation, bothKinds bool) {
	a = queue.Alternation{
		Access: o.Link.Slots(o.Unit.FlatBurst()), Depth: o.Unit.FIFO, Kinds: [2]queue.Streams{classes(o, 0), classes(o, 1)},
		Own: stream, Resolution: o.Streams[stream].Limit, Quick: o.Quick,
	}
	hasJobs := func(classes []queue.Class) bool { return len(classes) > 0 }
	return a, slices.ContainsFunc(a.Kinds[0], hasJobs) && slices.ContainsFunc(a.Kinds[1], hasJobs)
}

// inTurns is a stream's loss while two kinds of packet take turns.
func inTurns(o offer.Offer, stream int) Estimate {
	const errsHigh = 1.1 // the calculation does, by up to a tenth
	a, bothKinds := alternation(o, stream)
	if !bothKinds {
		return steadily(o, 0, stream).Max(steadily(o, 1, stream))
	}
	a.Depth -= min(o.Piece, 1) // a piece delays a job by less than a job would, so it costs at most one place
	reach := o.Streams[stream].Reach
	most := max(reach[0], reach[1]) * a.Loss(o.Runs)
	return Estimate{Value: most, Low: most / errsHigh, High: most}
}

// WorstRuns returns the runs of two kinds of packet that lose most, and about how many times its
// limit a stream then loses. They are searched for at a flat memory, and else are those that usually do.
func WorstRuns(o offer.Offer) (worst queue.Runs, most float64) {
	worst, most = queue.UsualRuns, -1
	for i, s := range o.Streams {
		a, bothKinds := alternation(o, i)
		if !o.Flat() || !bothKinds {
			continue
		}
		runs, loss := a.WorstRuns()
		if times := max(s.Reach[0], s.Reach[1]) * loss / s.Limit; times >= most {
			worst, most = runs, times
		}
	}
	return worst, most
}
