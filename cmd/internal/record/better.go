package record

import (
	"slices"
	"strings"
)

// A Direction says which way a field is better.
type Direction string

// The directions. Lower goes by the magnitude, since some errors have a sign.
const (
	Lower  Direction = "lower"
	Higher Direction = "higher"
)

// Less hardware is better, and so is a slower memory, which is the cheaper one.
var (
	lowerIsBetter = strings.Fields(`
		area_mm2 power_w executed_power_w sram_bytes dram_bytes step_count_bytes
		memory_bytes sram_size_bytes sram_width_bytes dram_width_bytes tmax counters counter_bits fifo coalesce outstanding
		worst_case_load background_load utilization accesses_per_s fifo_peak table_peak table_mean records_per_s
		loss lost policed stress_loss worst_case_loss worst_mix_loss single_flow_loss
		expected_refusal table_refused table_evicted counters_saturated counter_overflows
		latency_p50_ns latency_p99_ns latency_p999_ns latency_max_ns adaptations adaptation_ns adaptation_lost
		export_records export_peak_load export_std_error export_error
		crlb cap_cost l2_error theta_variance query_error query_tight_error flow_are heavy_are invisible_flows
		theta_std_error packets_std_error bytes_std_error flows_std_error query_std_error seq_packet_bias seq_theta_bias`)
	higherIsBetter = strings.Fields(`
		heavy_f1 heavy_precision heavy_recall pf pp pf_hat pp_hat pf_safe pp_safe mean_ppr mean_esr final_rate
		link_bps packet_rate load access_ns`)
)

// Better returns the direction in which a field is better, or "" if neither is.
func Better(field string) Direction {
	switch {
	case slices.Contains(lowerIsBetter, field):
		return Lower
	case slices.Contains(higherIsBetter, field):
		return Higher
	}
	return ""
}
