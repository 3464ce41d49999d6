package memory

import "slices"

// The lanes of a channel's calendar. After the channel's own, each rank has a
// block of lanes, followed by a block for each of its bank groups.
const (
	columnBusLane = iota
	rowBusLane
	offSlotLane    // bars an activate that keeps to the slots
	onSlotLane     // bars its reads or writes
	offBeatLane    // bars a read or write that keeps to the beat
	onBeatLane     // bars its activate
	afterWriteLane // marks where a write would follow another with no read between
	firstBlockLane
)

// The lanes within a block. A read or write finds its own by its op.
const (
	noActivateLane = int(write) + 1 + iota
	activatedLane  // a rank's activates themselves
	blockLanes
)

// groupRules holds, for one bank group, the lanes that may bar each command and
// what each command bars in turn.
type groupRules struct {
	activateLanes [3]int
	columnLanes   [2][3]int // by op
	activate      stencil
	column        [2]stencil // by op
}

func (p *dram) rankBlock(rank int) int { return firstBlockLane + rank*(1+p.groups)*blockLanes }

// unequalCommands reports whether activates share a bus with shorter commands.
// The two kinds then have room at different clocks, so each has its own lane.
func (p *dram) unequalCommands() bool { return !p.rowBus && p.activateClocks() > p.commandClocks() }

// activateBus returns the lane that says when the bus has no room for an activate.
func (p *dram) activateBus() int {
	if p.rowBus || p.unequalCommands() {
		return rowBusLane
	}
	return columnBusLane
}

// rules turns the timings into the rules of one bank group. Every gap applies
// both ways, since a later job may book an earlier clock.
func (p *dram) rules(rank, group int) groupRules {
	inRank := p.rankBlock(rank)
	inGroup := inRank + (1+group)*blockLanes
	activateBus, command := p.activateBus(), p.commandClocks()
	activate := []ban{
		around(activateBus, p.activateClocks(), p.activateClocks()),
		around(inRank+activatedLane, 1, 1),
		around(inRank+noActivateLane, p.tRRDS, p.tRRDS),
		around(inGroup+noActivateLane, p.tRRDL, p.tRRDL),
	}
	column := []ban{around(columnBusLane, command, command)}
	if p.unequalCommands() {
		activate = append(activate, around(columnBusLane, p.activateClocks(), command))
		column = append(column, around(activateBus, command, p.activateClocks()))
	}
	r := groupRules{
		activateLanes: [3]int{activateBus, inRank + noActivateLane, inGroup + noActivateLane},
		activate:      newStencil(activate),
	}
	for _, this := range []op{read, write} {
		bans := slices.Clone(column)
		keep := func(block int, d distance) {
			for _, that := range []op{read, write} {
				bans = append(bans, around(block+int(that), p.columnGap(that, this, d), p.columnGap(this, that, d)))
			}
		}
		keep(inGroup, sameGroup)
		keep(inRank, sameRank)
		for other := range p.groups {
			if this == read && p.tCCDR > 0 && 2*other/p.groups != 2*group/p.groups {
				bans = append(bans, around(inRank+(1+other)*blockLanes+int(read), p.tCCDR, p.tCCDR))
			}
		}
		for other := range p.ranks {
			if other != rank {
				keep(p.rankBlock(other), otherRank)
			}
		}
		if this == write {
			bans = append(bans, ban{afterWriteLane, span{0, p.columnGap(write, read, sameGroup)}})
		}
		r.column[this] = newStencil(bans)
		r.columnLanes[this] = [3]int{columnBusLane, inRank + int(this), inGroup + int(this)}
	}
	return r
}

// refresh returns the first refresh of a rank that ends after clock t. Rank 0
// refreshes at the end of every tREFI, and the others evenly in between.
func (p *dram) refresh(rank int, t clocks) span {
	lead := p.tREFI * clocks(rank) / clocks(p.ranks)
	end := (max(t+lead, 0)/p.tREFI+1)*p.tREFI - lead
	return span{end - p.tRFC, end}
}

// barRefresh marks on a fresh page the refresh commands, and the clocks on which
// an activate would leave its bank busy during a refresh.
func (p *dram) barRefresh(pg *page) {
	origin := pg.number << pageShift
	shortest := min(p.cycle(read), p.cycle(write))
	for rank := range p.ranks {
		for r := p.refresh(rank, origin-1); r.from-shortest < origin+pageClocks; r = p.refresh(rank, r.until) {
			pg.lanes[p.rankBlock(rank)+noActivateLane] |= span{r.from - shortest + 1, r.until}.bits(origin)
			pg.lanes[p.activateBus()] |= span{r.from + 1 - p.activateClocks(), r.from + p.activateClocks()}.bits(origin)
			if p.unequalCommands() {
				pg.lanes[columnBusLane] |= span{r.from, r.from + 1}.bits(origin)
			}
		}
	}
}

// An activateLimit allows a rank count activates in any window: tFAW or t32AW.
type activateLimit struct {
	count  int
	window clocks
}

// activateLimits returns the limits that the other timings do not already imply.
func (p *dram) activateLimits() []activateLimit {
	var limits []activateLimit
	if p.tFAW > 4*p.tRRDS {
		limits = append(limits, activateLimit{4, p.tFAW})
	}
	if p.t32AW > max(8*p.tFAW, 32*p.tRRDS) {
		limits = append(limits, activateLimit{32, p.t32AW})
	}
	return limits
}

// reach bounds how far before its command any rule looks.
func (p *dram) reach() clocks {
	reach := max(p.tFAW, p.t32AW, p.tRRDS, p.tRRDL, p.activateClocks())
	for _, d := range []distance{sameGroup, otherRank} {
		for _, o := range []op{read, write} {
			reach = max(reach, p.columnGap(o, read, d), p.columnGap(o, write, d))
		}
	}
	return reach
}
