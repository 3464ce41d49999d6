package memory

import "github.com/lcsim/lcsim/hwmodel"

// clocks is a time in periods of a DRAM's command clock.
type clocks = int64

// dram is a closed-page part: every access activates a row, reads or writes its
// bursts, and precharges. The timings carry their JEDEC names; S applies between
// bank groups and L within one.
type dram struct {
	name, source string
	notes        []string
	validated    bool
	capacity     hwmodel.Bytes
	width        hwmodel.Bytes // of a burst

	channels, ranks, groups, banksPerGroup int

	rowBus       bool // activates have command pins of their own, as in HBM
	longActivate bool // an activate takes two clocks, as in HBM and LPDDR5
	oneCommand   bool // the read or write is itself the activate, as in RLDRAM
	longCommands bool // a command takes two clocks, as in DDR5

	tCK            hwmodel.Time
	burst          clocks // on the data bus
	al, cl, cwl    clocks
	tRCDRD, tRCDWR clocks
	tRAS, tRP      clocks
	tRTP, tWR      clocks
	tRRDS, tRRDL   clocks
	tFAW, t32AW    clocks
	tCCDS, tCCDL   clocks
	tCCDR          clocks // between reads from different stack IDs, each of which has half of the groups
	tCCDLWR        clocks // between writes within a group, if above tCCDL
	tWTRS, tWTRL   clocks
	turnaround     clocks // idle data bus between a read and a write
	tRTRS          clocks
	tRFC, tREFI    clocks
}

// An op is the direction of an access.
type op int

const (
	read op = iota
	write
)

func opOf(a *Access) op {
	if a.Write {
		return write
	}
	return read
}

// ddrTurnaround is the idle time that DDR3 and DDR4 put between read data and
// write data, for the postamble and preamble.
const ddrTurnaround clocks = 2

func (p *dram) banks() int { return p.channels * p.ranks * p.groups * p.banksPerGroup }

// commandClocks is the time for which a command holds its bus.
func (p *dram) commandClocks() clocks {
	if p.longCommands {
		return 2
	}
	return 1
}

// activateClocks is the time for which an activate holds its bus. It takes effect
// on the last of them, so this is also the least time from the edge on which the
// controller takes a request to its activate.
func (p *dram) activateClocks() clocks {
	if p.longActivate {
		return 2
	}
	return p.commandClocks()
}

// commandBusUse is the time for which an access holds the busiest command bus.
func (p *dram) commandBusUse() clocks {
	if p.rowBus || p.oneCommand {
		return p.activateClocks()
	}
	return p.activateClocks() + p.commandClocks()
}

// toColumn is the least time from an activate to its read or write command.
func (p *dram) toColumn(o op) clocks {
	switch {
	case p.oneCommand:
		return 0
	case o == read:
		return max(p.tRCDRD-p.al, p.commandClocks())
	}
	return max(p.tRCDWR-p.al, p.commandClocks())
}

// toDataEnd is the time from a read or write command to the end of its burst.
func (p *dram) toDataEnd(o op) clocks {
	if o == read {
		return p.al + p.cl + p.burst
	}
	return p.al + p.cwl + p.burst
}

// toIdle is the least time from a read or write command until its bank has
// precharged. A read counts tRTP from the end of its burst, as DRAMsim3 does,
// which is stricter than JEDEC's DDR3 and DDR4.
func (p *dram) toIdle(o op) clocks {
	switch {
	case p.oneCommand:
		return 0
	case o == read:
		return p.al + p.burst + p.tRTP + p.tRP
	}
	return p.toDataEnd(write) + p.tWR + p.tRP
}

// cycle is the least time for which an access holds its bank.
func (p *dram) cycle(o op) clocks { return max(p.tRAS+p.tRP, p.toColumn(o)+p.toIdle(o)) }

// burstGap is the least time from one burst of an access to the next.
func (p *dram) burstGap(o op) clocks { return max(p.columnGap(o, o, sameGroup), p.commandClocks()) }

// commandWait is the longest that a command on an idle part may have to wait for a
// slot, and for each rank's refresh command.
func (p *dram) commandWait() clocks {
	return p.round()/slotsPerRound + (2*p.activateClocks()+1)*clocks(p.ranks+1)
}

// shortestRefreshInterval is the least tREFI that leaves room for an access of one burst.
func (p *dram) shortestRefreshInterval() clocks {
	return p.tRFC + max(p.cycle(read), p.cycle(write)) + p.commandWait()
}

// smallestRow is the bursts in a row of HBM, which has the shortest of the catalogue.
const smallestRow = 32

// rowBursts is the most bursts that share one activate. They must also fit between two refreshes.
func (p *dram) rowBursts() int {
	if p.oneCommand {
		return 1
	}
	further := (p.tREFI - p.shortestRefreshInterval()) / (max(p.burstGap(read), p.burstGap(write)) + p.commandWait())
	return int(min(1+max(further, 0), smallestRow))
}

// latency is the time that an access takes on an idle part.
func (p *dram) latency(o op) hwmodel.Time {
	return hwmodel.Time(p.activateClocks()+p.toColumn(o)+p.toDataEnd(o)) * p.tCK
}

// A distance says what two banks of one channel share.
type distance int

const (
	sameGroup distance = iota
	sameRank
	otherRank
)

// columnGap is the least time from one read or write command to the next.
func (p *dram) columnGap(first, second op, d distance) clocks {
	tCCD, tWTR := p.tCCDS, p.tWTRS
	if d == sameGroup {
		tCCD, tWTR = max(tCCD, p.tCCDL), max(tWTR, p.tWTRL)
		if first == write && second == write {
			tCCD = max(tCCD, p.tCCDLWR)
		}
	}
	backToBack := p.toDataEnd(first) - p.toDataEnd(second) + p.burst // the bursts touch
	switch {
	case first == read && second == write && d == otherRank:
		return max(backToBack+max(p.tRTRS, p.turnaround), 1)
	case d == otherRank:
		return max(backToBack+p.tRTRS, 1)
	case first == second:
		return max(backToBack, tCCD)
	case first == read || p.oneCommand:
		return max(backToBack+max(p.tRTRS, p.turnaround), tCCD)
	}
	return max(p.toDataEnd(write)+tWTR, tCCD)
}

func (p *dram) Spec() Spec {
	return Spec{
		Name: p.name, Kind: KindBanked, Access: p.latency(read), Banks: p.banks(), Outstanding: defaultOutstanding,
		Width: p.width, Capacity: p.capacity, Validated: p.validated, Source: p.source, Notes: append([]string(nil), p.notes...),
		RowOpen: hwmodel.Time(p.tRAS) * p.tCK,
	}
}

func (p *dram) demands(l Load, job []Access) (shared []demand, chain float64) {
	reads, writes := float64(l.Reads), float64(l.Writes)
	chain = reads*(p.latency(read)+l.Overhead).Seconds() + writes*(p.latency(write)+l.Overhead).Seconds()

	// Refresh takes its share of every resource of a rank.
	tCK := p.tCK.Seconds() * float64(p.tREFI) / float64(p.tREFI-p.tRFC)
	if l.OneAddress {
		home := (min(reads, 1)*float64(p.cycle(read)) + min(writes, 1)*float64(p.cycle(write))) * tCK
		return []demand{{"tRC", home}}, chain
	}
	var activates, held float64
	for _, a := range job {
		o, rows := opOf(&a), (a.Bursts+p.rowBursts()-1)/p.rowBursts()
		open := p.toColumn(o) + clocks(min(a.Bursts, p.rowBursts())-1)*p.burstGap(o) + p.toIdle(o)
		activates += float64(rows)
		held += float64(rows) * float64(max(p.cycle(o), open))
	}
	bursts, perChannel := reads+writes, tCK/float64(p.channels)
	perRank := perChannel / float64(p.ranks)
	return []demand{
		{"data bus", perChannel * bursts * float64(p.burst)},
		{"command bus", perChannel * (activates*float64(p.commandBusUse()) + (bursts-activates)*float64(p.commandClocks()))},
		{"tRC", tCK * held / float64(p.banks())},
		{"tRRD", perRank * activates * max(float64(p.tRRDS), float64(p.tRRDL)/float64(p.groups))},
		{"tCCD", perRank * bursts * max(float64(p.tCCDS), float64(p.tCCDL)/float64(p.groups))},
		{"tFAW", perRank * activates * float64(p.tFAW) / 4},
		{"t32AW", perRank * activates * float64(p.t32AW) / 32},
	}, chain
}

// Refreshes returns how often a refresh of some rank ends, counting from time 0, and how
// long one lasts.
func (p *dram) Refreshes() (every, lasts hwmodel.Time) {
	return hwmodel.Time(p.tREFI) * p.tCK / hwmodel.Time(p.ranks), hwmodel.Time(p.tRFC) * p.tCK
}
