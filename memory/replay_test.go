package memory

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/hwmodel"
)

// violation replays bookings in time order and returns the first broken rule, or
// "". It works from the raw timings and shares no code with the model.
func violation(p *dram, all []booking) string {
	perRank := p.groups * p.banksPerGroup
	channels := map[int][]booking{}
	for _, b := range all {
		channels[b.bank/perRank/p.ranks] = append(channels[b.bank/perRank/p.ranks], b)
	}
	for _, bookings := range channels {
		if rule := cmp.Or(rowViolation(p, bookings), columnViolation(p, bookings), busViolation(p, bookings)); rule != "" {
			return rule
		}
	}
	return ""
}

func rowViolation(p *dram, bookings []booking) string {
	slices.SortFunc(bookings, func(a, b booking) int { return cmp.Compare(a.activate, b.activate) })
	precharged, inGroup, inRank := map[int]clocks{}, map[int]clocks{}, map[int][]clocks{}
	for _, b := range bookings {
		group := b.bank / p.banksPerGroup
		rank := group / p.groups % p.ranks
		first, last := b.columns[0], b.columns[len(b.columns)-1]
		tRCD, precharge := p.tRCDRD, last+p.al+p.burst+p.tRTP
		if b.op == write {
			tRCD, precharge = p.tRCDWR, last+p.al+p.cwl+p.burst+p.tWR
		}
		if p.oneCommand {
			precharge = 0
		}
		closed := max(precharge, b.activate+p.tRAS) + p.tRP
		earlier := inRank[rank]
		within := func(n int, window clocks) bool {
			return len(earlier) >= n && b.activate-earlier[len(earlier)-n] < window
		}
		phase := (b.activate + p.tREFI*clocks(rank)/clocks(p.ranks)) % p.tREFI
		switch {
		case first+p.al < b.activate+tRCD, first < b.activate, p.oneCommand != (last == b.activate):
			return "tRCD"
		case b.activate < precharged[b.bank]:
			return "bank busy"
		case b.activate < inGroup[group]:
			return "tRRD_L"
		case within(1, p.tRRDS):
			return "tRRD_S"
		case within(4, p.tFAW):
			return "tFAW"
		case within(32, p.t32AW):
			return "t32AW"
		case phase+closed-b.activate > p.tREFI-p.tRFC:
			return "refresh"
		}
		precharged[b.bank], inGroup[group], inRank[rank] = closed, b.activate+p.tRRDL, append(earlier, b.activate)
	}
	return ""
}

func columnViolation(p *dram, rows []booking) string {
	type burst struct {
		booking
		column clocks
	}
	var bookings []burst
	for _, row := range rows {
		for _, column := range row.columns {
			bookings = append(bookings, burst{row, column})
		}
	}
	slices.SortFunc(bookings, func(a, b burst) int { return cmp.Compare(a.column, b.column) })
	data := func(b burst) clocks { return b.column + p.al + [...]clocks{p.cl, p.cwl}[b.op] }
	const beyondAnyRule = 200
	for i, b := range bookings {
		for j := i - 1; j >= 0 && b.column-bookings[j].column < beyondAnyRule; j-- {
			a := bookings[j]
			group := a.bank/p.banksPerGroup == b.bank/p.banksPerGroup
			rank := a.bank/p.banksPerGroup/p.groups == b.bank/p.banksPerGroup/p.groups
			apart, quiet := b.column-a.column, data(b)-data(a)-p.burst
			recovering := rank && a.op == write && b.op == read && !p.oneCommand
			switch {
			case quiet < 0:
				return "data bus"
			case !rank && quiet < p.tRTRS:
				return "tRTRS"
			case a.op != b.op && (a.op == read || p.oneCommand) && quiet < p.turnaround:
				return "turnaround"
			case rank && apart < p.tCCDS, group && apart < p.tCCDL:
				return "tCCD"
			case group && a.op == write && b.op == write && apart < p.tCCDLWR:
				return "tCCD_L_WR"
			case recovering && b.column < data(a)+p.burst+p.tWTRS, recovering && group && b.column < data(a)+p.burst+p.tWTRL:
				return "tWTR"
			}
		}
	}
	return ""
}

func busViolation(p *dram, bookings []booking) string {
	type pins struct {
		row bool
		at  clocks
	}
	driven := map[pins]bool{}
	for _, b := range bookings {
		commands := []pins{{p.rowBus, b.activate}}
		for _, column := range b.columns {
			if !p.oneCommand {
				commands = append(commands, pins{false, column})
			}
		}
		if p.longCommands {
			for _, c := range commands {
				commands = append(commands, pins{c.row, c.at - 1})
			}
		} else if p.longActivate {
			commands = append(commands, pins{p.rowBus, b.activate - 1})
		}
		for _, c := range commands {
			for rank := range clocks(p.ranks) {
				if c.row == p.rowBus && (c.at+p.tRFC+p.tREFI*rank/clocks(p.ranks))%p.tREFI == 0 {
					return "command bus during a refresh command"
				}
			}
			if driven[c] {
				return "command bus"
			}
			driven[c] = true
		}
	}
	return ""
}

// randomRun serves mixed jobs in bursts, trickles and pauses, some on hot
// addresses. It checks the order within each job and between jobs on an address,
// and returns the bookings.
func randomRun(t *testing.T, p *dram, rng *rand.Rand, jobs, outstanding int, overhead hwmodel.Time) []booking {
	d := p.Open(overhead).(*dramDevice)
	var all []booking
	d.observe = func(b booking) {
		b.columns = slices.Clone(b.columns)
		all = append(all, b)
	}
	ends := make(endHeap, outstanding)
	used, written := map[uint64]hwmodel.Time{}, map[uint64]hwmodel.Time{}
	var at hwmodel.Time
	var spacing, hot int64
	for i := range jobs {
		if i%300 == 0 {
			spacing, hot = []int64{1, 1, 10, 200}[rng.IntN(4)], []int64{0, 0, 3, 10}[rng.IntN(4)]
			at += []hwmodel.Time{0, 0, 10 * hwmodel.Microsecond, 3600 * hwmodel.Second}[rng.IntN(4)]
		}
		at = max(at+hwmodel.Time(rng.Int64N(spacing*int64(p.tCK))), ends[0])
		job := []Job{{Reads: 1}, {Reads: 1}, {Writes: 1}, {Reads: 1, Writes: 1}, {Reads: 3, Writes: 2}}[rng.IntN(5)]
		if job.Address = rng.Uint64(); rng.Int64N(10) < hot {
			job.Address %= 2
		}
		ready := max(at, written[job.Address])
		if job.Writes > 0 {
			ready = max(at, used[job.Address])
		}
		before := len(all)
		end := d.Serve(at, job)
		for k, b := range all[before:] {
			if hwmodel.Time(b.activate)*p.tCK <= ready || (b.op == read) != (k < job.Reads) {
				t.Fatalf("job %d: access %d is out of order", i, k)
			}
			ready = hwmodel.Time(b.columns[0]+p.al+[...]clocks{p.cl, p.cwl}[b.op]+p.burst)*p.tCK + overhead
		}
		if end != ready || len(all)-before != job.Reads+job.Writes {
			t.Fatalf("job %d ends at %v after %d accesses, but its data at %v", i, end, len(all)-before, ready)
		}
		if used[job.Address] = max(used[job.Address], end); job.Writes > 0 {
			written[job.Address] = end
		}
		ends.replaceFirst(end)
		if rng.IntN(8) == 0 { // a record of several bursts, or of several rows
			wide := Access{Address: rng.Uint64(), Write: rng.IntN(2) == 0, Bursts: []int{2, 3, 4, 4, 40}[rng.IntN(5)]}
			before, moved := len(all), 0
			ends.replaceFirst(d.ServeStages(at, []Access{wide}))
			for _, b := range all[before:] {
				moved += len(b.columns)
			}
			require.Equal(t, wide.Bursts, moved)
		}
	}
	return all
}

func TestReplayCatalogue(t *testing.T) {
	for _, part := range Catalogue() {
		p, ok := part.(*dram)
		if !ok {
			continue
		}
		for i, tt := range []struct {
			outstanding int
			overhead    hwmodel.Time
		}{{2, 0}, {32, 0}, {32, 20_100}, {1024, 0}, {1024, hwmodel.Millisecond}} {
			t.Run(fmt.Sprint(p.name, tt), func(t *testing.T) {
				require.Empty(t, violation(p, randomRun(t, p, rand.New(rand.NewPCG(1, uint64(i))), 4000, tt.outstanding, tt.overhead)))
			})
		}
	}
}

func TestReplayRandomParts(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(2, seed))
		upTo := func(n clocks) clocks { return 1 + rng.Int64N(n) }
		p := &dram{
			channels: int(upTo(2)), ranks: max(rng.IntN(4), 1), groups: int(upTo(4)), banksPerGroup: int(upTo(5)),
			rowBus: rng.IntN(3) == 0, longCommands: rng.IntN(4) == 0,
			tCK: hwmodel.Time(upTo(2000)), burst: upTo(8), al: upTo(4) - 1, cl: upTo(40), cwl: upTo(40),
			tRCDRD: upTo(40), tRCDWR: upTo(40), tRAS: upTo(80), tRP: upTo(30), tRTP: upTo(20), tWR: upTo(70),
			tRRDS: upTo(8), tRRDL: upTo(16), tFAW: upTo(90), t32AW: upTo(700), tCCDS: upTo(8), tCCDL: upTo(16),
			tCCDLWR: upTo(50), tWTRS: upTo(10), tWTRL: upTo(40), turnaround: upTo(4), tRTRS: upTo(4) - 1,
			tRFC: upTo(300), tREFI: 600 + upTo(3000),
		}
		p.longActivate = rng.IntN(2) == 0
		require.NoError(t, p.check())
		require.Empty(t, violation(p, randomRun(t, p, rng, 1500, int(upTo(100)), 0)), "%+v", p)
	}
}

// TestReplayNoticesFaults runs a part with one timing shortened against the
// true one, to show that the replay can fail.
func TestReplayNoticesFaults(t *testing.T) {
	for _, tt := range []struct {
		rule    string
		shorten func(*dram)
	}{
		{"tRCD", func(p *dram) { p.tRCDRD-- }},
		{"bank busy", func(p *dram) { p.tRAS-- }},
		{"bank busy", func(p *dram) { p.tWR-- }},
		{"tRRD_S", func(p *dram) { p.tRRDS-- }},
		{"tRRD_L", func(p *dram) { p.tRRDL-- }},
		{"tFAW", func(p *dram) { p.tFAW-- }},
		{"refresh", func(p *dram) { p.tRFC -= 20 }},
		{"tCCD", func(p *dram) { p.tCCDL-- }},
		{"tWTR", func(p *dram) { p.tWTRL-- }},
		{"turnaround", func(p *dram) { p.turnaround-- }},
		{"command bus", func(p *dram) { p.rowBus = true }},
	} {
		faulty := ddr4x8()
		tt.shorten(faulty)
		require.Contains(t, violation(ddr4x8(), randomRun(t, faulty, rand.New(rand.NewPCG(3, 0)), 4000, 32, 0)), tt.rule)
	}
}
