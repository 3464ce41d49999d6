package memory

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
)

// Bounds on a file's values, each well beyond any real part.
const (
	maxTiming   = 2000 // clocks, other than for refresh
	maxRefresh  = 10_000_000
	maxChannels = 256
	maxRanks    = 16
	maxGroups   = 32
	maxBanks    = 1 << 14
)

// ReadINI reads a DRAMsim3 configuration as a closed-page part with the given
// name. Every timing of the part must be in the file. What is assumed, and settings
// that the model does not follow, are listed in the part's Spec.Notes. Any error is an
// [*io/fs.PathError].
func ReadINI(name string, r io.Reader) (Part, error) {
	f, err := loadSettings(r)
	if err != nil {
		return nil, pathError(name, err)
	}
	p := &dram{name: name, source: "DRAMsim3 configuration " + name, turnaround: ddrTurnaround}
	family := readProtocol(f)
	if err := f.err(); err != nil {
		return nil, pathError(name, err)
	}
	p.readStructure(f, family)
	p.readTimings(f, family)
	p.notes = append(p.notes, f.respelt...)
	p.notePolicies(f)
	if err := f.err(); err != nil {
		return nil, pathError(name, err)
	}
	if err := p.check(); err != nil {
		return nil, pathError(name, err)
	}
	return p, nil
}

// A protocol is what a file's protocol key decides.
type protocol struct {
	name            string
	beatsPerClock   int64
	hbm, gddr, ddr5 bool
}

func readProtocol(f *settings) protocol {
	known := []protocol{
		{name: "DDR3", beatsPerClock: 2}, {name: "DDR4", beatsPerClock: 2}, {name: "DDR5", beatsPerClock: 2, ddr5: true},
		{name: "LPDDR", beatsPerClock: 2}, {name: "LPDDR3", beatsPerClock: 2}, {name: "LPDDR4", beatsPerClock: 2},
		{name: "HBM", beatsPerClock: 2, hbm: true}, {name: "HBM2", beatsPerClock: 2, hbm: true},
		{name: "GDDR5", beatsPerClock: 4, gddr: true}, {name: "GDDR5X", beatsPerClock: 8, gddr: true}, {name: "GDDR6", beatsPerClock: 16, gddr: true},
	}
	name, ok := f.required("dram_structure", "protocol")
	var names []string
	for _, p := range known {
		if strings.EqualFold(name, p.name) {
			return p
		}
		names = append(names, p.name)
	}
	if ok {
		f.fail("protocol %.20q is not modelled; use one of %s", name, strings.Join(names, ", "))
	}
	return protocol{}
}

// readStructure reads the banks and sizes. As in DRAMsim3, a channel has as many
// ranks as fit in channel_size.
func (p *dram) readStructure(f *settings, family protocol) {
	const structure, system = "dram_structure", "system"
	p.groups = int(f.number(structure, "bankgroups", 1, maxGroups))
	p.banksPerGroup = int(f.number(structure, "banks_per_group", 1, 64))
	if !f.flag(structure, "bankgroup_enable", true) {
		p.groups, p.banksPerGroup = 1, p.groups*p.banksPerGroup
	}
	p.rowBus = family.hbm && f.flag(structure, "hbm_dual_cmd", true)
	p.longActivate = p.rowBus
	p.channels = int(f.number(system, "channels", 1, maxChannels))

	beats := f.number(structure, "BL", 1, 128)
	p.burst = (beats + family.beatsPerClock - 1) / family.beatsPerClock
	columns := f.number(structure, "columns", 1, 1<<16)
	switch {
	case family.gddr:
		columns *= beats
	case family.hbm:
		columns *= 2
	}
	rows := f.number(structure, "rows", 1, 1<<22)
	deviceWidth := f.number(structure, "device_width", 1, 1024)
	busWidth := f.number(system, "bus_width", 8, 1024)
	channelSize := hwmodel.Bytes(f.number(system, "channel_size", 1, 1<<24)) * mebibyte
	p.width, p.ranks = hwmodel.Bytes(beats*busWidth/8), 1
	if f.err() != nil {
		return
	}
	rankBits := float64(rows*columns) * float64(busWidth/deviceWidth*deviceWidth) * float64(p.groups*p.banksPerGroup)
	if rankBits < 8 || rankBits > 1<<47 {
		f.fail("rows, columns, device_width and bus_width give a rank of %g bytes; check them", rankBits/8)
		return
	}
	rankSize := hwmodel.Bytes(rankBits / 8)
	if channelSize/rankSize > maxRanks {
		f.fail("channel_size holds %d ranks of %v; lower it to %d ranks or fewer", channelSize/rankSize, rankSize, maxRanks)
		return
	}
	p.ranks = max(int(channelSize/rankSize), 1)
	p.capacity = rankSize * hwmodel.Bytes(p.ranks*p.channels)
}

func (p *dram) readTimings(f *settings, family protocol) {
	const timing = "timing"
	need := func(key string) clocks { return f.number(timing, key, 1, maxTiming) }
	needOrZero := func(key string) clocks { return f.number(timing, key, 0, maxTiming) }
	// either reads the first of two spellings, unless only the second is there.
	either := func(key, other string) clocks {
		if !f.has(timing, key) && f.has(timing, other) {
			key = other
		}
		return need(key)
	}

	p.tCK = f.period(timing, "tCK")
	p.cl, p.cwl = need("CL"), need("CWL")
	if f.has(timing, "AL") || !family.hbm && !family.gddr && !family.ddr5 {
		p.al = needOrZero("AL")
	}
	if family.hbm || family.gddr || f.has(timing, "tRCDRD") && f.has(timing, "tRCDWR") && !f.has(timing, "tRCD") {
		p.tRCDRD, p.tRCDWR = either("tRCDRD", "tRCD"), either("tRCDWR", "tRCD")
	} else {
		p.tRCDRD = need("tRCD")
		p.tRCDWR = p.tRCDRD
		if f.has(timing, "tRCDRD") || f.has(timing, "tRCDWR") {
			p.notes = append(p.notes, "tRCD is used for reads and writes alike, as in DRAMsim3; delete it for tRCDRD and tRCDWR to count")
		}
	}
	p.tRAS, p.tRP, p.tWR = need("tRAS"), need("tRP"), need("tWR")
	if f.has(timing, "tRC") {
		p.tRAS = max(p.tRAS, need("tRC")-p.tRP)
	}
	p.tRTP = either("tRTP", "tRTP_L")
	p.tRRDS, p.tCCDS, p.tWTRS = need("tRRD_S"), need("tCCD_S"), need("tWTR_S")
	p.tRRDL, p.tCCDL, p.tWTRL = p.tRRDS, p.tCCDS, p.tWTRS
	if p.groups > 1 {
		p.tRRDL, p.tCCDL, p.tWTRL = need("tRRD_L"), need("tCCD_L"), need("tWTR_L")
	}
	if family.ddr5 {
		p.readDDR5(f)
	}
	p.tFAW = needOrZero("tFAW")
	if family.gddr {
		p.t32AW = needOrZero("t32AW")
	}
	if f.has(timing, "tRTRS") {
		p.tRTRS = needOrZero("tRTRS")
	} else if p.ranks > 1 { // it belongs to the controller, so no data sheet gives it
		p.tRTRS = p.turnaround
		p.notes = append(p.notes, fmt.Sprintf("tRTRS is not given, so the bus is taken to idle %d clocks between ranks; add it to [timing]", p.tRTRS))
	}
	p.tRFC, p.tREFI = f.number(timing, "tRFC", 1, 10*maxTiming), f.number(timing, "tREFI", 1, maxRefresh)
}

// readDDR5 adds what sets DDR5 apart: commands of two clocks, longer preambles, and
// a gap of their own between writes to a bank group.
func (p *dram) readDDR5(f *settings) {
	p.longCommands, p.turnaround = true, 2*ddrTurnaround
	if f.has("timing", "tCCD_L_WR") {
		p.tCCDLWR = f.number("timing", "tCCD_L_WR", 1, maxTiming)
	} else {
		p.notes = append(p.notes, "tCCD_L_WR is not given, so writes within a bank group follow at tCCD_L; add it, since most DDR5 parts need four times that")
	}
}

// check refuses a part on which the model could not place an access.
func (p *dram) check() error {
	if p.banks() > maxBanks {
		return fmt.Errorf("%d banks in all; use fewer channels or ranks, to stay within %d", p.banks(), maxBanks)
	}
	if least := p.shortestRefreshInterval(); p.tREFI < least {
		return fmt.Errorf("tREFI = %d leaves no room for an access after tRFC = %d; it must be at least %d clocks", p.tREFI, p.tRFC, least)
	}
	return nil
}

// notePolicies states where the model departs from the controller in the file.
func (p *dram) notePolicies(f *settings) {
	differs := func(key string, followed ...string) bool {
		value, _ := f.text("system", key)
		return !slices.Contains(followed, strings.ToUpper(value))
	}
	if differs("row_buf_policy", "CLOSE_PAGE") {
		p.notes = append(p.notes, "row_buf_policy is not CLOSE_PAGE; the model closes the row after every access, so there are no row hits")
	}
	if differs("refresh_policy", "", "RANK_LEVEL_STAGGERED") && (p.ranks > 1 || differs("refresh_policy", "RANK_LEVEL_SIMULTANEOUS")) {
		p.notes = append(p.notes, "refresh_policy is not followed; the model refreshes one whole rank at a time, for tRFC in every tREFI")
	}
	if p.ranks > 1 {
		p.notes = append(p.notes, fmt.Sprintf("channel_size gives %d ranks; the model does not group accesses by rank, so a controller that does will be faster", p.ranks))
	}
	if f.flag("system", "enable_self_refresh", false) {
		p.notes = append(p.notes, "enable_self_refresh is not followed; the part never sleeps, so no access waits for tXS")
	}
}
