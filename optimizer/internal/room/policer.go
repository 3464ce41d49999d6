package room

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/datapath"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
)

// PolicerShare is the part of the loss allowed that safe rates leave to the policer. Its loss falls
// so steeply that this costs next to nothing.
const PolicerShare = 0.01

// GivenRate is the packets in a second that a policer is sized for. Like the table, it is sized for
// the given traffic.
func GivenRate(c *offer.Card) hwmodel.Frequency { return c.Traffic.PacketRate(c.Described) }

// PeakRate is the highest packet rate that the given traffic keeps up for long.
func PeakRate(c *offer.Card) hwmodel.Frequency {
	if c.Traffic.Trace != nil || c.Traffic.Shape.Burst > 0 {
		return c.AsGiven().Link.PacketsPerSecond(0)
	}
	return GivenRate(c)
}

// LineRate is the packets in a second of the stresses.
func LineRate(c *offer.Card) hwmodel.Frequency { return c.AtLineRate().Link.PacketsPerSecond(0) }

// PolicerLoad is a task's samples at a packet rate, over what its policer passes; 0 without one.
func PolicerLoad(t offer.Task, packets hwmodel.Frequency) float64 {
	if t.MaxSamples == 0 {
		return 0
	}
	return t.Busiest() * float64(packets/t.MaxSamples)
}

// PolicerLoss bounds the share of those that it drops.
func PolicerLoss(t offer.Task, packets hwmodel.Frequency) float64 {
	if t.MaxSamples == 0 {
		return 0
	}
	return datapath.PolicerLoss(t.MaxSamples, PolicerLoad(t, packets))
}
