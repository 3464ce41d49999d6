package settings

import (
	"cmp"
	"errors"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

var cardFlags = group(CardGroup,
	Flag{Name: "link", Kind: Link, Default: "oc768", Help: "a name (oc768, stm256, 400ge), a rate (40Gbps), or ports into one pipeline (36x400ge)", Choices: linkNames(),
		set: parsed(hwmodel.ParseLink, func(b *builder) *hwmodel.Link { return &b.Card.Link })},
	Flag{Name: "framing", Default: "the link's own", Help: "what the link adds to each packet", Choices: framings, set: setFraming},
	Flag{Name: "min-packet", Kind: Size, Default: "40; 64 on Ethernet", Help: "bytes of the smallest packet, or Ethernet frame",
		set: ofLink(hwmodel.ParseBytes, func(l *hwmodel.Link) *hwmodel.Bytes { return &l.MinPacket })},
	Flag{Name: "load", Kind: Share, Default: "1", Help: "the share of the link in use, with packets evenly spaced unless --burst is given",
		set: ofLink(hwmodel.ParseProbability, func(l *hwmodel.Link) *hwmodel.Probability { return &l.Load })},
	Flag{Name: "packet-rate", Kind: Number, Default: "the link's", Help: "the most packets a second that the card takes, such as 2G",
		set: ofLink(perSecond, func(l *hwmodel.Link) *hwmodel.Frequency { return &l.PacketRate })},
	Flag{Name: "dram", Kind: Memory, Default: "100ns", Help: "an access time, a part (ddr4-3200) or a DRAMsim3 .ini file", Choices: partNames(false),
		set: func(b *builder, text string) (err error) {
			if b.Card.DRAM, err = b.loader.part(text); err == nil && b.Card.DRAM.Spec().SRAM {
				err = errors.New("this is an SRAM; give it as --sram")
			}
			return err
		}},
	Flag{Name: "sram", Kind: Memory, Help: "an access time, latency/issue (10ns/1ns) or a part (qdr4)", Choices: partNames(true),
		set: func(b *builder, text string) (err error) {
			if _, notSize := hwmodel.ParseBytes(text); notSize == nil && strings.HasSuffix(strings.ToLower(text), "b") {
				return errors.New("this is a size; give it as --sram-size, and an access time or a part here")
			}
			if b.Card.SRAM, err = b.loader.part(text); err == nil && b.Card.SRAM.Spec().Kind == memory.KindBanked && !b.Card.SRAM.Spec().SRAM {
				err = errors.New("this is a DRAM; give it as --dram")
			}
			return err
		}},
	Flag{Name: "dram-width", Kind: Size, Default: "the part's own; unlimited if flat", Help: "bytes that one DRAM burst moves; a wider part is chips side by side",
		set: byteCount(func(b *builder) *hwmodel.Bytes { return &b.Card.DRAMWidth }),
	}.only(func(b *builder) string { return unless(b.Card.DRAM != nil || b.Card.SRAM == nil, "it needs --dram") }, "dram", "sram"),
	Flag{Name: "sram-width", Kind: Size, Default: "the part's own; unlimited for a time", Help: "the same for the SRAM",
		set: byteCount(func(b *builder) *hwmodel.Bytes { return &b.Card.SRAMWidth }),
	}.only(hasSRAM, "sram"),
	Flag{Name: "sram-size", Kind: Size, Default: "the part's own; unlimited for a time", Help: "bytes that the SRAM holds",
		set: byteCount(func(b *builder) *hwmodel.Bytes { return &b.Card.SRAMSize }),
	}.only(hasSRAM, "sram"),
	choice(Flag{Name: "state", Help: "where the state lives"},
		func(b *builder) *linecard.Placement { return &b.Card.State }, linecard.Auto, linecard.InDRAM, linecard.InSRAM, linecard.Hybrid),
	Flag{Name: "overhead", Kind: Time, Default: "0ns", Help: "processing time added to each access",
		set: parsed(hwmodel.ParseTime, func(b *builder) *hwmodel.Time { return &b.Card.Overhead })},
	Flag{Name: "clock", Kind: Frequency, Default: "1GHz", Help: "the clock in whose cycles the budget is reported",
		set: parsed(positive(hwmodel.ParseFrequency), func(b *builder) *hwmodel.Frequency { return &b.Clock })},
	Flag{Name: "fifo", Kind: Count, Default: "16", Help: "jobs that may wait beside those in service",
		set: count(0, linecard.MaxFIFO, func(b *builder) *int { return &b.Card.FIFO })},
	Flag{Name: "outstanding", Kind: Count, Default: "the part's own", Help: "jobs in flight at a banked or pipelined memory",
		set: count(1, memory.MaxCopiesOutstanding, func(b *builder) *int { return &b.Card.Outstanding }),
	}.only(func(b *builder) string {
		return unless(overlaps(b.Card.DRAM) || overlaps(b.Card.SRAM), "a flat memory serves one access at a time; name a part, such as --dram ddr4-3200")
	}, "dram", "sram"),
	Flag{Name: "coalesce", Kind: Count, Default: "0", Help: "entries of a cache that absorbs repeated updates",
		set: count(0, linecard.MaxCoalesce, func(b *builder) *int { return &b.Card.Coalesce })},
	Flag{Name: "tmax", Kind: Count, Default: "100000", Help: "records in the flow table",
		set: count(1, linecard.MaxRecords, func(b *builder) *int { return &b.Card.Tmax })},
	Flag{Name: "key", Default: "ipv4; ipv6 if a capture has any", Help: "a flow's key, of 13 or 37 bytes", Choices: []string{"ipv4", "ipv6"}, harmless: true,
		set: func(b *builder, text string) error {
			family, err := Choose(text, "ipv4", "ipv6")
			b.Card.KeyBytes = map[string]hwmodel.Bytes{"ipv4": schemes.IPv4Key, "ipv6": schemes.IPv6Key}[family]
			return err
		},
	}.only(hasRecords, "scheme"),
	Flag{Name: "record-bytes", Kind: Size, Default: "the scheme's own, with that key and any timestamps", Help: "bytes of a whole flow record", harmless: true,
		set: byteCount(func(b *builder) *hwmodel.Bytes { return &b.Card.RecordBytes }),
	}.only(hasRecords, "scheme"),
	Flag{Name: "counters", Kind: Count, Default: "tmax", Help: "counters of a sketch", harmless: true,
		set: count(1, linecard.MaxRecords, func(b *builder) *int { return &b.Card.Counters }),
	}.only(hasSketch, "scheme"),
	Flag{Name: "counter-bits", Kind: Count, Default: "32", Help: "width of a sketch's counters", harmless: true,
		set: count(1, 64, func(b *builder) *int { return &b.Card.CounterBits }),
	}.only(hasSketch, "scheme"),
	Flag{Name: "memory", Kind: Size, Help: "bytes for records or counters (2MB), in place of --tmax and --counters; or of lookup's tables",
		set: func(b *builder, text string) (err error) {
			if b.Scheme.Keeps(schemes.External) {
				b.Card.LookupBytes, err = positive(hwmodel.ParseBytes)(text)
				return err
			}
			if b.Given["tmax"] != "" || b.Given["counters"] != "" {
				return errors.New("it sets tmax and counters, so give neither beside it")
			}
			b.MemoryBytes, err = positive(hwmodel.ParseBytes)(text)
			return err
		}},
	Flag{Name: "hybrid-bits", Kind: Count, Default: "8", Help: "width of the SRAM half of a hybrid counter",
		set: count(1, 16, func(b *builder) *int { return &b.Card.HybridBits }),
	}.only(func(b *builder) string { return unless(b.Card.State == linecard.Hybrid, "it needs --state hybrid") }, "state"),
	Flag{Name: "bucket", Kind: Count, Default: "0, an ideal lookup", Help: "records in a hash bucket; charges for collisions", harmless: true,
		set: count(0, 64, func(b *builder) *int { return &b.Card.BucketSize }),
	}.only(func(b *builder) string {
		return unless(b.Scheme.Keeps(schemes.FlowTable), b.Scheme.Name+" has no flow table")
	}, "scheme"),
	Flag{Name: "table-fill", Kind: Share, Default: "0.75", Help: "how full Tmax records leave the buckets",
		set: rate(func(b *builder) *hwmodel.Probability { return &b.Card.TableFill }),
	}.only(func(b *builder) string { return unless(b.Card.BucketSize > 0, "it needs --bucket and a flow table") }, "bucket", "scheme"),
)

func group(name string, flags ...Flag) []Flag {
	for i := range flags {
		flags[i].Group = name
	}
	return flags
}

// ofLink makes a setter of one of the link's fields, after which the link must still be valid.
func ofLink[T any](parse func(string) (T, error), field func(*hwmodel.Link) *T) setter {
	return func(b *builder, text string) (err error) {
		*field(&b.Card.Link), err = parse(text)
		return cmp.Or(err, b.Card.Link.Validate())
	}
}

var framings = []string{string(hwmodel.NoFraming), string(hwmodel.POS), string(hwmodel.Ethernet)}

func setFraming(b *builder, text string) error {
	framing, err := Choose(text, framings...)
	if err == nil {
		b.Card.Link, err = b.Card.Link.WithFraming(hwmodel.Framing(framing))
	}
	return err
}

func overlaps(part memory.Part) bool { return part != nil && part.Spec().Kind != memory.KindFlat }

func hasSRAM(b *builder) string { return unless(b.Card.SRAM != nil, "it needs --sram") }

func hasRecords(b *builder) string {
	return unless(b.Scheme.RecordBytes > 0, b.Scheme.Name+" keeps no flow records")
}

func hasSketch(b *builder) string {
	return unless(b.Scheme.Keeps(schemes.Array), b.Scheme.Name+" has no counter array")
}

func linkNames() (names []string) {
	for _, link := range hwmodel.Links() {
		names = append(names, link.Name)
	}
	return names
}

func partNames(sram bool) (names []string) {
	for _, part := range memory.Catalogue() {
		if spec := part.Spec(); spec.SRAM == sram {
			names = append(names, spec.Name)
		}
	}
	return names
}
