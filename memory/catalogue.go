package memory

import "github.com/lcsim/lcsim/hwmodel"

const (
	mebibyte hwmodel.Bytes = 1 << 20
	gibibyte hwmodel.Bytes = 1 << 30
)

// Catalogue returns the named parts.
func Catalogue() []Part {
	return []Part{ddr3(), ddr4x8(), ddr4x16(), hbm2()}
}

func ddr3() *dram {
	return &dram{
		name: "ddr3-1600", source: "DRAMsim3, configs/DDR3_4Gb_x16_1600.ini", validated: true,
		capacity: 2 * gibibyte, channels: 1, ranks: 1, groups: 1, banksPerGroup: 8,
		tCK: 1250 * hwmodel.Picosecond, burst: 4, cl: 11, cwl: 8,
		tRCDRD: 11, tRCDWR: 11, tRAS: 28, tRP: 11, tRTP: 6, tWR: 12,
		tRRDS: 5, tRRDL: 5, tFAW: 32, tCCDS: 4, tCCDL: 4, tWTRS: 6, tWTRL: 6,
		turnaround: ddrTurnaround, tRFC: 208, tREFI: 6240,
	}
}

func ddr4x8() *dram {
	return &dram{
		name: "ddr4-3200", source: "DRAMsim3, configs/DDR4_8Gb_x8_3200.ini", validated: true,
		capacity: 8 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4,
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

func hbm2() *dram {
	return &dram{
		name: "hbm2", source: "DRAMsim3, configs/HBM2_8Gb_x128.ini", validated: true,
		notes:    []string{"one 128-bit legacy channel of a stack's eight, without pseudo-channels"},
		capacity: 1 * gibibyte, channels: 1, ranks: 1, groups: 4, banksPerGroup: 4, rowBus: true,
		tCK: 1000 * hwmodel.Picosecond, burst: 2, cl: 14, cwl: 4,
		tRCDRD: 14, tRCDWR: 14, tRAS: 34, tRP: 14, tRTP: 6, tWR: 16,
		tRRDS: 4, tRRDL: 6, tFAW: 30, tCCDS: 1, tCCDL: 2, tWTRS: 6, tWTRL: 8,
		turnaround: ddrTurnaround, tRFC: 260, tREFI: 3900,
	}
}
