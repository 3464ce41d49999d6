package memory

import "github.com/lcsim/lcsim/hwmodel"

const (
	mebibyte hwmodel.Bytes = 1 << 20
	gibibyte hwmodel.Bytes = 1 << 30
)

// Catalogue returns the named parts.
func Catalogue() []Part {
	return []Part{ddr3(), ddr4x8(), ddr4x16(), ddr5(), lpddr5(), gddr6(), hbm2(), hbm3(), hbm4(), rldram3(), qdr2plus(), qdr4()}
}

func ddr3() *dram {
	return &dram{
		name: "ddr3-1600", source: "DRAMsim3, configs/DDR3_4Gb_x16_1600.ini", validated: true,
		width: 64, capacity: 2 * gibibyte, channels: 1, ranks: 1, groups: 1, banksPerGroup: 8,
		tCK: 1250 * hwmodel.Picosecond, burst: 4, cl: 11, cwl: 8,
		tRCDRD: 11, tRCDWR: 11, tRAS: 28, tRP: 11, tRTP: 6, tWR: 12,
		tRRDS: 5, tRRDL: 5, tFAW: 32, tCCDS: 4, tCCDL: 4, tWTRS: 6, tWTRL: 6,
		turnaround: ddrTurnaround, tRFC: 208, tREFI: 6240,
	}
}

func ddr4x8() *dram {
	return &dram{
		name: "ddr4-3200", source: "DRAMsim3, configs/DDR4_8Gb_x8_3200.ini", validated: true,
		width: 64, capacity: 8 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4,
		tCK: 630 * hwmodel.Picosecond, burst: 4, cl: 22, cwl: 16,
		tRCDRD: 22, tRCDWR: 22, tRAS: 52, tRP: 22, tRTP: 12, tWR: 24,
		tRRDS: 4, tRRDL: 8, tFAW: 34, tCCDS: 4, tCCDL: 8, tWTRS: 4, tWTRL: 12,
		turnaround: ddrTurnaround, tRFC: 560, tREFI: 12480,
	}
}

func ddr4x16() *dram {
	p := ddr4x8()
	p.name, p.source = "ddr4-3200x16", "DRAMsim3, configs/DDR4_8Gb_x16_3200.ini"
	p.capacity, p.groups = 4*gibibyte, 2
	p.tRRDS, p.tRRDL, p.tFAW = 9, 11, 48
	return p
}

// ddr5 departs from Ramulator's preset in two timings, for which it follows the
// SPD of a module of the same chips. tFAW is 13.333 ns, not 20. Writes within a
// group are tCCD_L_WR2 apart, 10 ns, since the preset's 20 ns is for a write that
// the chip must turn into a read-modify-write.
func ddr5() *dram {
	return &dram{
		name:   "ddr5-4800",
		source: "Ramulator 2.1, python/ramulator/dram/ddr5.py: DDR5_4800AN, DDR5_16Gb_x8; tFAW and tCCD_L_WR2 from the SPD of a TEAMGROUP UD5-6000",
		notes:  []string{"one 32-bit channel of a module's two, with all-bank refresh and no masked writes", "updates are 11% slower than in Ramulator"},
		width:  64, capacity: 8 * gibibyte, channels: 1, ranks: 1, groups: 8, banksPerGroup: 4, longCommands: true,
		tCK: 416 * hwmodel.Picosecond, burst: 8, cl: 34, cwl: 32,
		tRCDRD: 34, tRCDWR: 34, tRAS: 77, tRP: 34, tRTP: 18, tWR: 72,
		tRRDS: 8, tRRDL: 12, tFAW: 32, tCCDS: 8, tCCDL: 12, tCCDLWR: 24, tWTRS: 6, tWTRL: 24,
		turnaround: 4, tRFC: 710, tREFI: 9375,
	}
}

// lpddr5 is in bank-group mode. Within a group, tWTR_L counts from two clocks
// after the burst, so tWTRL includes them.
func lpddr5() *dram {
	return &dram{
		name: "lpddr5", source: "Ramulator 2.1, python/ramulator/dram/lpddr5.py: LPDDR5_6400, LPDDR5_16Gb_x16",
		notes: []string{"one 16-bit channel, with all-bank refresh and the data clock always running", "updates are 9% faster than in Ramulator"},
		width: 32, capacity: 2 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4, longActivate: true,
		tCK: 1250 * hwmodel.Picosecond, burst: 2, cl: 17, cwl: 9,
		tRCDRD: 15, tRCDWR: 15, tRAS: 34, tRP: 15, tRTP: 8, tWR: 28,
		tRRDS: 4, tRRDL: 4, tFAW: 16, tCCDS: 2, tCCDL: 4, tWTRS: 5, tWTRL: 2 + 10,
		turnaround: 2, tRFC: 224, tREFI: 3125,
	}
}

// gddr6 takes tRAS as the preset's tRC less its tRP, since the model uses only
// the sum. The turnaround puts a write CL + 1 clocks after a read.
func gddr6() *dram {
	return &dram{
		name: "gddr6", source: "Ramulator 2.1, python/ramulator/dram/gddr6.py: GDDR6_14000_1350mV_double, GDDR6_16Gb_x16", validated: true,
		notes: []string{"one 16-bit channel of a chip's two, with all-bank refresh"},
		width: 32, capacity: 1 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4,
		tCK: 570 * hwmodel.Picosecond, burst: 2, cl: 24, cwl: 6,
		tRCDRD: 27, tRCDWR: 16, tRAS: 79 - 27, tRP: 27, tRTP: 4, tWR: 27,
		tRRDS: 8, tRRDL: 8, tFAW: 29, tCCDS: 2, tCCDL: 4, tWTRS: 9, tWTRL: 11,
		turnaround: 5, tRFC: 211, tREFI: 3333,
	}
}

// hbm2 takes the file's tRTP_L for tRTP. DRAMsim3 ignores that key and uses its
// default of 5.
func hbm2() *dram {
	return &dram{
		name: "hbm2", source: "DRAMsim3, configs/HBM2_8Gb_x128.ini", validated: true,
		notes: []string{"one 128-bit legacy channel of a stack's eight, without pseudo-channels"},
		width: 64, capacity: 1 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4, rowBus: true, longActivate: true,
		tCK: 1000 * hwmodel.Picosecond, burst: 2, cl: 14, cwl: 4,
		tRCDRD: 14, tRCDWR: 14, tRAS: 34, tRP: 14, tRTP: 6, tWR: 16,
		tRRDS: 4, tRRDL: 6, tFAW: 30, tCCDS: 1, tCCDL: 2, tWTRS: 6, tWTRL: 8,
		turnaround: ddrTurnaround, tRFC: 260, tREFI: 3900,
	}
}

// estimatedHBM is the caution for timings that Ramulator's authors estimated.
const estimatedHBM = "the timings are a simulator's estimates, not a data sheet's"

// hbm3 is from a stack of eight dies, which has two stack IDs of four bank groups
// each. tRAS is tRC less tRP, and the turnaround gives a tRTW of 20.
func hbm3() *dram {
	return &dram{
		name: "hbm3", source: "Ramulator 2.1, python/ramulator/dram/hbm3.py: HBM3_6400Mbps, HBM3_16Gb_8hi", validated: true,
		notes: []string{"one pseudo-channel of a stack's 32, with all-bank refresh", estimatedHBM},
		width: 32, capacity: 512 * mebibyte, channels: 1, ranks: 1, groups: 2 * 4, banksPerGroup: 4, rowBus: true, longActivate: true,
		tCK: 625 * hwmodel.Picosecond, burst: 2, cl: 20, cwl: 10,
		tRCDRD: 31, tRCDWR: 15, tRAS: 72 - 26, tRP: 26, tRTP: 9, tWR: 33,
		tRRDS: 4, tRRDL: 5, tFAW: 24, tCCDS: 2, tCCDR: 3, tCCDL: 4, tWTRS: 7, tWTRL: 10,
		turnaround: 8, tRFC: 560, tREFI: 6240,
	}
}

// hbm4 is from a stack of eight dies, which has two stack IDs of two bank groups
// each. The turnaround gives a tRTW of 25.
func hbm4() *dram {
	return &dram{
		name: "hbm4", source: "Ramulator 2.1, python/ramulator/dram/hbm4.py: HBM4_8000Mbps, HBM4_32Gb_8Hi", validated: true,
		notes: []string{"one pseudo-channel of a stack's 64, with all-bank refresh", estimatedHBM},
		width: 32, capacity: 512 * mebibyte, channels: 1, ranks: 1, groups: 2 * 2, banksPerGroup: 8, rowBus: true, longActivate: true,
		tCK: 500 * hwmodel.Picosecond, burst: 2, cl: 20, cwl: 10,
		tRCDRD: 39, tRCDWR: 19, tRAS: 57, tRP: 33, tRTP: 12, tWR: 42,
		tRRDS: 5, tRRDL: 7, tFAW: 30, tCCDS: 2, tCCDL: 4, tWTRS: 9, tWTRL: 13,
		turnaround: 13, tRFC: 900, tREFI: 7800,
	}
}

// rldram3 is the MT44K16M36-093E in bursts of 4. It has no separate precharge,
// so tRAS stands for the whole tRC of 8 ns. Its 128K refreshes in 64 ms are one
// for each of 16 banks every 7.8 µs; sent on consecutive clocks, they are over
// tRC after the last.
func rldram3() *dram {
	const banks, tRC = 16, 9
	return &dram{
		name: "rldram3", source: "Micron, 576Mb x18, x36 RLDRAM 3 data sheet, Rev. L: MT44K16M36-093E",
		notes: []string{
			"the read latency of 16 clocks and write latency of 17 are assumptions, not from the source",
			"assumes that all banks are refreshed together; the part can also refresh one while the others work",
		},
		width: 18, capacity: 72 * mebibyte, channels: 1, ranks: 1, groups: 1, banksPerGroup: banks, oneCommand: true,
		tCK: 938 * hwmodel.Picosecond, burst: 2, cl: 16, cwl: 17, tRAS: tRC,
		turnaround: 1, tRFC: banks - 1 + tRC, tREFI: 8328,
	}
}

// qdr2plus runs at 400 MHz. A burst of 4 holds a port for 2 clocks, after one
// clock in the controller and a read latency of 2.5.
func qdr2plus() sram {
	const tCK = 2500 * hwmodel.Picosecond
	return sram{
		name: "qdr2plus", source: "Cypress, CY7C1565V18 72-Mbit QDR-II+ data sheet, 001-05384",
		notes: []string{"assumes that a write takes as long as a read"},
		width: 18, capacity: 9 * mebibyte, ports: splitPorts, latency: tCK + 5*tCK/2 + 2*tCK, issue: 2 * tCK,
	}
}

// qdr4 runs at 667 MHz. A burst of 2 holds a port for 1 clock, after one clock
// in the controller and a read latency of 5.
func qdr4() sram {
	const tCK = 1500 * hwmodel.Picosecond
	return sram{
		name: "qdr4", source: "Cypress, CY7C4141KV13 144-Mbit QDR-IV HP data sheet, 001-79343 Rev. *Q",
		notes: []string{
			"assumes that one port only reads and the other only writes, so neither turns around; with both reading, the part reads twice as fast",
			"assumes that a write takes as long as a read",
		},
		width: 9, capacity: 18 * mebibyte, ports: splitPorts, latency: tCK + 5*tCK + tCK, issue: tCK,
	}
}
