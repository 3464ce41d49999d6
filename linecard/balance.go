package linecard

// The export stage seldom draws for a record alone. Its samplers go through the records
// in order, and keep the total size of every stretch of them about right. That steadies
// an estimate as far as it goes with the size within each stretch, so the variance is
// worked out stretch by stretch, as for a stratified sample. It is taken from all the
// records that the stage is offered, and so does not depend on the luck of the draws.

// A sampler is one of the export stage's ways of drawing records.
type sampler int

const (
	alone       sampler = iota // each record has a draw of its own
	quasiRandom                // records that expire add their chances to one running sum
	wholeTable                 // a flushed table gives just as many records as the budget has
)

// A draw is how the export stage decided on a record.
type draw struct {
	sampler sampler
	size    float64 // in the unit of the threshold
	odds    float64 // against its being kept, (1 − p)/p
	factor  float64 // 1/p if it was kept; else 0
}

// A balance follows one total through the records that one sampler draws for.
type balance struct {
	// Of the stretch under way, if every record were drawn alone: the variance of its
	// total size, and the covariance of that with the total.
	sizeVariance, covariance float64
	threshold                float64

	worth float64 // what one exported record added to the total, in the last stretch
	saved float64 // by how much the total's variance is less than under independent draws
}

func (b *balance) add(weight float64, d draw) {
	// A stretch is short enough to follow the traffic, and has 16 records or more, since
	// each adds at most a quarter to the variance of the number that are exported.
	const countVariance = 4
	b.sizeVariance += d.odds * d.size * d.size
	b.covariance += d.odds * d.size * weight
	b.threshold = d.size * (1 + d.odds)
	if b.sizeVariance >= countVariance*b.threshold*b.threshold {
		b.endStretch(d.sampler)
	}
}

func (b *balance) endStretch(by sampler) {
	if b.sizeVariance == 0 {
		return
	}
	perSize := b.covariance / b.sizeVariance
	b.saved += perSize * b.covariance
	b.carry(perSize*b.threshold, by)
	b.sizeVariance, b.covariance = 0, 0
}

// carry counts the fraction of a record that the running sum holds, as a record's worth
// changes. The fraction is uniform, so its variance is 1/12.
func (b *balance) carry(worth float64, by sampler) {
	if by == quasiRandom {
		b.saved -= (worth - b.worth) * (worth - b.worth) / 12
	}
	b.worth = worth
}

// balances has a balance of each total for each sampler.
type balances [wholeTable + 1]struct{ packets, bytes, flows balance }

// add takes a record's weights. They are 0 if its flow is not measured, since it still
// takes the place of records that are.
func (all *balances) add(weights Totals, d draw) {
	if d.sampler == alone || d.odds == 0 {
		return
	}
	all[d.sampler].packets.add(weights.Packets, d)
	all[d.sampler].bytes.add(weights.Bytes, d)
	all[d.sampler].flows.add(weights.Flows, d)
}

// saved is what the balances save if no more records come.
func (all *balances) saved() (sum Totals) {
	for by, each := range all {
		final := func(b balance) float64 {
			b.endStretch(sampler(by))
			b.carry(0, sampler(by))
			return b.saved
		}
		sum.add(Totals{final(each.packets), final(each.bytes), final(each.flows)})
	}
	return sum
}
