package memory

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lcsim/lcsim/hwmodel"
)

// slackPart has loose timings, so that a test can tighten one and see it alone.
// Banks 0 to 3 are one group, 4 to 7 the other, and 8 on the next rank or channel.
func slackPart() *dram {
	return &dram{
		channels: 1, ranks: 1, groups: 2, banksPerGroup: 4, rowBus: true,
		tCK: hwmodel.Nanosecond, burst: 2, cl: 11, cwl: 7, tRCDRD: 9, tRCDWR: 9,
		tRAS: 10, tRP: 8, tRTP: 3, tWR: 5, tRRDS: 1, tRRDL: 1, tCCDS: 1, tCCDL: 1, tWTRS: 1, tWTRL: 1,
		turnaround: 2, tRFC: 100, tREFI: 2000,
	}
}

// A request asks for an access whose activate would fall on the given clock.
type request struct {
	bank     int
	op       op
	activate clocks
}

// bookAll books the requests in order on a fresh device and returns the last.
func bookAll(p *dram, requests ...request) (last booking) {
	d := p.Open(0).(*dramDevice)
	d.observe = func(b booking) { last = b }
	for _, r := range requests {
		d.access(r.bank, r.op, 1, 0, r.activate-p.activateClocks())
	}
	return last
}

// TestGaps checks each rule between two accesses. The second is on time if its
// activate follows the first's by gap, and one clock less is too early,
// whichever of the two is booked first.
func TestGaps(t *testing.T) {
	tests := []struct {
		rule          string
		tighten       func(*dram)
		first, second op
		bank          int // the second's; the first is on bank 0
		gap           clocks
	}{
		{"tRC", func(p *dram) { p.tRAS = 40 }, read, read, 0, 40 + 8},
		{"tRC after a write", func(p *dram) { p.tRAS = 40 }, write, read, 0, 40 + 8},
		{"tRP", func(p *dram) { p.tRAS, p.tRP = 40, 21 }, read, write, 0, 40 + 21},
		{"tRTP", func(p *dram) { p.tRTP = 17 }, read, read, 0, 9 + 2 + 17 + 8},
		{"tWR", func(p *dram) { p.tWR = 23 }, write, write, 0, 9 + 7 + 2 + 23 + 8},
		{"tRRD_S", func(p *dram) { p.tRRDS, p.tRRDL = 5, 9 }, read, read, 4, 5},
		{"tRRD_L", func(p *dram) { p.tRRDS, p.tRRDL = 5, 9 }, read, read, 1, 9},
		{"tRRD beyond a page", func(p *dram) { p.tRRDS = 150 }, read, read, 4, 150},
		{"data bus, reads", func(p *dram) { p.burst = 6 }, read, read, 4, 6},
		{"data bus, writes", func(p *dram) { p.burst = 6 }, write, write, 4, 6},
		{"tCCD_S", func(p *dram) { p.tCCDS, p.tCCDL = 4, 7 }, read, read, 4, 4},
		{"tCCD_L", func(p *dram) { p.tCCDS, p.tCCDL = 4, 7 }, read, read, 1, 7},
		{"tCCD_L, writes", func(p *dram) { p.tCCDL = 7 }, write, write, 1, 7},
		{"tCCD_L_WR", func(p *dram) { p.tCCDLWR = 19 }, write, write, 1, 19},
		{"tCCD_L_WR spares reads", func(p *dram) { p.tCCDLWR = 19 }, read, read, 1, 2},
		{"read to write", func(*dram) {}, read, write, 4, 11 + 2 + 2 - 7},
		{"read to write with tRTRS", func(p *dram) { p.tRTRS = 5 }, read, write, 4, 11 + 2 + 5 - 7},
		{"tWTR_S", func(p *dram) { p.tWTRS, p.tWTRL = 4, 12 }, write, read, 4, 7 + 2 + 4},
		{"tWTR_L", func(p *dram) { p.tWTRS, p.tWTRL = 4, 12 }, write, read, 1, 7 + 2 + 12},
		{"tRTRS", func(p *dram) { p.ranks, p.tRTRS, p.tRRDS = 2, 3, 20 }, read, read, 8, 2 + 3},
		{"tRTRS, write to read", func(p *dram) { p.ranks, p.tRTRS, p.tWTRS = 2, 6, 20 }, write, read, 8, 7 + 2 + 6 - 11},
		{"two-clock commands", func(p *dram) { p.longCommands, p.burst = true, 1 }, read, read, 4, 2},
		{"two-clock activates", func(p *dram) { p.longActivate, p.burst = true, 1 }, read, read, 4, 2},
		{"tRC, one command", func(p *dram) { p.oneCommand = true }, write, read, 0, 10 + 8},
		{"write to read, one command", func(p *dram) { p.oneCommand, p.cwl = true, 12 }, write, read, 4, 12 + 2 + 2 - 11},
	}
	for _, tt := range tests {
		t.Run(tt.rule, func(t *testing.T) {
			p := slackPart()
			tt.tighten(p)
			for at := clocks(300); at < 300+pageClocks; at += 7 { // at various places in a page
				first := request{0, tt.first, at}
				onTime, early := request{tt.bank, tt.second, at + tt.gap}, request{tt.bank, tt.second, at + tt.gap - 1}

				want := bookAll(p, onTime)
				assert.Equal(t, want, bookAll(p, first, onTime), "on time")
				assert.Equal(t, want.columns[0], bookAll(p, first, early).columns[0], "a clock early")

				want = bookAll(p, first)
				assert.Equal(t, want, bookAll(p, onTime, first), "just fits ahead of a booking")
				assert.Greater(t, bookAll(p, early, first).columns[0], bookAll(p, early).columns[0], "does not fit ahead")
			}
		})
	}
}

func TestLatencies(t *testing.T) {
	for _, tt := range []struct {
		rule        string
		change      func(*dram)
		read, write hwmodel.Time
	}{
		{"slack", func(*dram) {}, 1 + 9 + 11 + 2, 1 + 9 + 7 + 2},
		{"tRCD", func(p *dram) { p.tRCDRD, p.tRCDWR = 20, 15 }, 1 + 20 + 11 + 2, 1 + 15 + 7 + 2},
		{"CL and CWL", func(p *dram) { p.cl, p.cwl = 30, 25 }, 1 + 9 + 30 + 2, 1 + 9 + 25 + 2},
		{"AL hides within tRCD", func(p *dram) { p.al = 8 }, 1 + 9 + 11 + 2, 1 + 9 + 7 + 2},
		{"AL beyond tRCD", func(p *dram) { p.al = 9 }, 1 + 1 + 9 + 11 + 2, 1 + 1 + 9 + 7 + 2},
		{"two-clock activate", func(p *dram) { p.longActivate = true }, 2 + 9 + 11 + 2, 2 + 9 + 7 + 2},
		{"one command", func(p *dram) { p.oneCommand = true }, 1 + 11 + 2, 1 + 7 + 2},
	} {
		p := slackPart()
		tt.change(p)
		assert.Equal(t, tt.read*p.tCK, p.Spec().Access, tt.rule)
		assert.Equal(t, tt.read*p.tCK, p.Open(0).Serve(0, Job{Reads: 1}), tt.rule)
		assert.Equal(t, tt.write*p.tCK, p.Open(0).Serve(0, Job{Writes: 1}), tt.rule)
		assert.Equal(t, (tt.read+1)*p.tCK, p.Open(0).Serve(1, Job{Reads: 1}), "%s: just after a clock edge", tt.rule)
	}
}

func TestActivateWindows(t *testing.T) {
	for _, tt := range []struct {
		rule    string
		tighten func(*dram)
		count   int
		window  clocks
	}{
		{"tFAW", func(p *dram) { p.tFAW = 50 }, 4, 50},
		{"t32AW", func(p *dram) { p.t32AW = 200 }, 32, 200},
	} {
		t.Run(tt.rule, func(t *testing.T) {
			p := slackPart()
			p.banksPerGroup = 32
			tt.tighten(p)
			var full []request
			for i := range tt.count {
				full = append(full, request{i, read, 500 + 4*clocks(i)})
			}
			probe := func(at clocks) clocks { return bookAll(p, append(full, request{63, read, at})...).activate }
			after, before := 500+tt.window, full[tt.count-1].activate-tt.window
			assert.Equal(t, after, probe(after))
			assert.Equal(t, after, probe(after-1))
			assert.Equal(t, before, probe(before))
			assert.Equal(t, after, probe(before+1))
			assert.Equal(t, after, probe(502), "in their midst")
			assert.EqualValues(t, 502, bookAll(p, append(full[1:], request{63, read, 502})...).activate, "one fewer")
		})
	}
}

func TestCommandBus(t *testing.T) {
	p := slackPart()
	first := request{0, read, 100} // its read is at 109
	assert.EqualValues(t, 109, bookAll(p, first, request{4, read, 109}).activate, "with a bus for rows")
	p.rowBus = false
	for asked, want := range map[clocks]clocks{108: 108, 109: 110, 110: 110} {
		assert.Equal(t, want, bookAll(p, first, request{4, read, asked}).activate)
	}
	for asked, want := range map[clocks]clocks{90: 99, 91: 101, 92: 101} {
		assert.Equal(t, want, bookAll(p, first, request{4, read, asked}).columns[0])
	}
}

func TestTwoClockActivatesOnASharedBus(t *testing.T) {
	p := slackPart()
	p.rowBus, p.longActivate, p.ranks = false, true, 2
	first := request{0, read, 100} // its activate is sent at 99 and 100, and its read at 109
	for asked, want := range map[clocks]clocks{98: 98, 99: 102, 101: 102, 102: 102, 108: 108, 109: 111, 110: 111, 111: 111} {
		assert.Equal(t, want, bookAll(p, first, request{4, read, asked}).activate, "an activate at %d", asked)
	}
	for asked, want := range map[clocks]clocks{98: 98, 99: 101, 100: 101, 101: 101} {
		assert.Equal(t, want, bookAll(p, first, request{4, read, asked - p.tRCDRD}).columns[0], "a read at %d", asked)
	}
	for asked, want := range map[clocks]clocks{1899: 1899, 1900: 1901, 1901: 1901} { // the other rank's refresh is at 1900
		assert.Equal(t, want, bookAll(p, request{8, read, asked - p.tRCDRD}).columns[0], "a read at %d", asked)
	}
}

func TestRefresh(t *testing.T) {
	const readCycle, writeCycle = 9 + 2 + 3 + 8, 9 + 7 + 2 + 5 + 8
	p := slackPart()
	p.ranks = 2
	for _, tt := range []struct {
		bank int
		end  clocks
	}{{0, 2000}, {0, 6000}, {8, 1000}, {8, 3000}, {0, 2e12}} {
		for o, cycle := range map[op]clocks{read: readCycle, write: writeCycle} {
			last := tt.end - 100 - cycle
			for asked, want := range map[clocks]clocks{last: last, last + 1: tt.end, tt.end - 1: tt.end, tt.end: tt.end} {
				assert.Equal(t, want, bookAll(p, request{tt.bank, o, asked}).activate)
			}
		}
	}
	assert.EqualValues(t, 1950, bookAll(p, request{8, read, 1950}).activate, "the other rank works on")
	assert.EqualValues(t, 1901, bookAll(p, request{8, read, 1900}).activate, "but yields the command bus")
}

func TestChannelsShareNothing(t *testing.T) {
	p := slackPart()
	p.channels = 2
	assert.EqualValues(t, 109, bookAll(p, request{0, read, 100}, request{8, read, 100}).columns[0])
}
