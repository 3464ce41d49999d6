package record

import (
	"cmp"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// input makes the field that repeats a flag. It is empty where the flag has no effect.
func input(flag, unit string, get func(*Outcome, *linecard.Design) Cell) Field {
	f := always(flag, unit, get)
	f.get = func(o *Outcome) Cell {
		cell := get(o, o.Final())
		return cell.If(cell.kind != null && o.Uses(f.Flag))
	}
	return f
}

// always makes the field of a flag whose value is reported even where it cannot be given.
func always(flag, unit string, get func(*Outcome, *linecard.Design) Cell) Field {
	f := Field{Name: strings.ReplaceAll(flag, "-", "_"), Flag: settings.Find(flag), Unit: unit}
	if f.Meaning = f.Flag.Help; unit != "" {
		f.Name += "_" + strings.ToLower(unit)
	}
	f.get = func(o *Outcome) Cell { return get(o, o.Final()) }
	return f
}

func fixed(f Field) Field {
	f.fixed = true
	return f
}

// word repeats a flag that takes one of a few words.
func word(flag string) Field {
	return input(flag, "", func(o *Outcome, _ *linecard.Design) Cell { return Text(strings.ToLower(o.Text(flag))) })
}

// typed repeats a flag that may name a file.
func typed(flag string) Field {
	return input(flag, "", func(o *Outcome, _ *linecard.Design) Cell { return Text(o.Text(flag)) })
}

func param(name schemes.Param) Field {
	return input(string(name), "", func(_ *Outcome, d *linecard.Design) Cell { return Rate(d.Params.Rate(name)) })
}

// part repeats a memory: a flat one in nanoseconds, and a file by its path.
func part(flag string, get func(linecard.Card) memory.Part) Field {
	return input(flag, "", func(o *Outcome, d *linecard.Design) Cell {
		switch p := get(d.Card); {
		case p == nil:
			return Text(o.Text(flag)).If(d.Card.SRAM == nil)
		case p.Spec().Kind == memory.KindFlat:
			return Quantity(p.Spec().Name)
		}
		return Quantity(o.Text(flag))
	})
}

// leadFields are the inputs that tell one row from another at a glance.
var leadFields = []Field{
	fixed(input("scheme", "", func(_ *Outcome, d *linecard.Design) Cell { return Text(d.Scheme.Name) })),
	fixed(input("link", "", func(_ *Outcome, d *linecard.Design) Cell { return Quantity(d.Card.Link.Name) })),
	fixed(part("dram", func(c linecard.Card) memory.Part { return c.DRAM })),
	part("sram", func(c linecard.Card) memory.Part { return c.SRAM }),
	fixed(input("fifo", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.FIFO) })),
	input("tmax", "", func(o *Outcome, d *linecard.Design) Cell { return Number(d.Card.Tmax) }),
	always("flows", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Traffic.Settled(d.Card.Link).Flows) }),
	fixed(typed("traffic")),
	fixed(word("policy")),
}

var inputFields = []Field{
	input("framing", "", func(_ *Outcome, d *linecard.Design) Cell { return Text(d.Card.Link.Framing) }),
	input("min-packet", "bytes", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.Link.MinPacket) }),
	fixed(input("load", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.Link.Load) })),
	fixed(word("state")),
	fixed(input("overhead", "ns", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.Overhead.Nanoseconds()) })),
	fixed(input("clock", "Hz", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.Clock) })),
	input("outstanding", "", func(_ *Outcome, d *linecard.Design) Cell {
		most := 0
		for _, m := range d.Card.Memories(d.Scheme) {
			most = max(most, m.Outstanding)
		}
		return Number(cmp.Or(d.Card.Outstanding, most))
	}),
	fixed(input("coalesce", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.Coalesce) })),
	input("counters", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.CounterCount()) }),
	input("counter-bits", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.CounterBits) }),
	input("memory", "bytes", func(o *Outcome, _ *linecard.Design) Cell {
		return Number(cmp.Or(o.MemoryBytes, o.Card.LookupBytes)).NonZero()
	}),
	input("hybrid-bits", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.HybridBits) }),
	input("bucket", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.BucketSize) }),
	input("table-fill", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Card.TableFill) }),

	typed("sizes"),
	word("sizes-format"),
	input("sizes-packet-bytes", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.SizeFile.PacketBytes).NonZero() }),
	fixed(word("decimal")),
	input("max-size", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.MaxSize) }),
	word("replay"),
	fixed(input("seed", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Seed) })),
	fixed(input("trials", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.Trials) })),

	fixed(input("max-loss", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.MaxLoss) })),
	param(schemes.PBase), param(schemes.PStart), param(schemes.Mu),
	word("adaptation"),
	input("headroom", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Params.Headroom).NonZero() }),
	input("classes", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Params.Classes).NonZero() }),
	input("epsilon", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Params.Epsilon()) }),
	input("beta", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Params.Beta).NonZero() }),
	input("seq", "", func(_ *Outcome, d *linecard.Design) Cell { return Text(d.Params.Seq) }),
	fixed(input("target-size", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.TargetSize) })),
	input("ppr", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.PPR).NonZero() }),
	input("esr", "", func(o *Outcome, _ *linecard.Design) Cell { return Number(o.ESR).NonZero() }),

	typed("query"),
	input("interval", "s", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Interval.Seconds()).NonZero() }),
	input("idle-timeout", "s", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.IdleTimeout.Seconds()).NonZero() }),
	input("export-rate", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Export.Rate).NonZero() }),
	input("export-window", "s", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Export.Window.Seconds()).NonZero() }),
	word("export-control"),
	input("export-sigma", "", func(_ *Outcome, d *linecard.Design) Cell { return Number(d.Export.Compensation) }),
	word("export-emergency"),
	word("export-sampler"),
}
