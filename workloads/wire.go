package workloads

import (
	"math"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/mixer"
)

// A wire puts synthetic packets on the link one by one. It is for traffic in which
// they are not all made, alike and evenly spaced.
type wire struct {
	pacer  *hwmodel.Pacer
	dice   *dice
	sizes  PacketSizes
	shares aliasTable    // of sizes
	mean   hwmodel.Bytes // IP length, rounded

	// Packets come burst at a time at line rate, and the link then rests for a
	// multiple of the time that it was busy.
	burst, inBurst int64
	rest           float64
	busy           hwmodel.Time
}

func newWire(t Traffic, link hwmodel.Link, pacer *hwmodel.Pacer, seed uint64) *wire {
	w := &wire{pacer: pacer, dice: newDice(mixer.Wire.Seed(seed)), sizes: t.PacketSizes, mean: hwmodel.Bytes(math.Round(t.PacketSizes.mean(link)))}
	var shares []float64
	for _, size := range t.PacketSizes {
		shares = append(shares, float64(size.Share))
	}
	if w.shares = newAliasTable(shares); t.Shape.Burst > 0 {
		w.burst, w.rest = int64(t.Shape.Burst), float64(1/link.Load-1)
		link.Load = 1
		*pacer = link.Pacer()
	}
	return w
}

// pass sends n packets of one length.
func (w *wire) pass(ip hwmodel.Bytes, n int64) {
	if w.burst == 0 {
		w.pacer.Send(ip, int(n))
	} else {
		w.passInBursts(ip, n)
	}
}

func (w *wire) passInBursts(ip hwmodel.Bytes, n int64) {
	send := func(n int64) {
		from := w.pacer.Now()
		w.pacer.Send(ip, int(n))
		w.busy, w.inBurst = w.busy+w.pacer.Now()-from, w.inBurst+n
	}
	if after := (w.inBurst + n) % w.burst; w.inBurst+n >= w.burst {
		send(n - after)
		w.pacer.Wait(w.pacer.Now() + hwmodel.Time(min(w.rest*float64(w.busy), float64(hwmodel.MaxTime))))
		w.busy, w.inBurst, n = 0, 0, after
	}
	send(n)
}

// send describes the packet that follows so many unmade ones, and comes no earlier than a time.
func (w *wire) send(h *Header, unmade int64, earliest hwmodel.Time, flags uint8) {
	const few = 8 // past which the unmade packets' lengths even out
	for ; unmade > 0 && unmade <= few && len(w.sizes) > 1; unmade-- {
		w.pass(w.sizes[w.shares.draw(w.dice.Uint64())].IP, 1)
	}
	if unmade > 0 {
		w.pass(w.mean, unmade)
	}
	ip := w.mean
	if len(w.sizes) > 1 {
		ip = w.sizes[w.shares.draw(w.dice.Uint64())].IP
	}
	w.pacer.Wait(earliest)
	h.Arrival, h.Stamp, h.Bytes, h.Flags = w.pacer.Now(), w.pacer.Now(), uint32(ip), flags
	w.pass(ip, 1)
}

// wired gives the packets of a plain source their lengths and times.
type wired struct {
	source
	*wire
}

func (w wired) fill(b *parcel, limit int64) error {
	b.Headers = nil
	if err := w.source.fill(b, min(limit, batchSize)); err != nil {
		return err
	}
	plain := b.Batch
	b.describe()
	for i := range b.Flow {
		var flags uint8
		if !b.unordered {
			flags = flagsOf(plain.SYN(i), plain.FIN(i))
		}
		w.send(&b.Headers[i], 0, 0, flags)
	}
	return nil
}

func flagsOf(syn, fin bool) (flags uint8) {
	if syn {
		flags |= flagSYN
	}
	if fin {
		flags |= flagFIN
	}
	return flags
}
