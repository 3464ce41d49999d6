package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/flowsizes"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// The rows of list and inspect.

// SchemeRow describes a scheme.
func SchemeRow(s *schemes.Scheme) Row {
	return Row{
		{"name", Text(s.Name)}, {"aliases", Text(strings.Join(s.Aliases, " "))},
		{"parameters", Text(strings.Trim(fmt.Sprint(s.Params), "[]"))},
		{"record_bytes", Number(s.RecordBytes).NonZero()}, {"summary", Text(s.Summary)},
	}
}

// LinkRow describes a link.
func LinkRow(l hwmodel.Link) Row {
	return Row{
		{"name", Text(l.Name)}, {"link_bps", Number(l.Rate)}, {"framing", Text(l.Framing)},
		{"min_packet_bytes", Number(l.MinPacket)}, {"slot_ns", Number(l.SlotNanoseconds())},
	}
}

// MemoryRow describes a memory, by running it.
func MemoryRow(part memory.Part) Row {
	spec, measured := part.Spec(), memory.Measure(part)
	return Row{
		{"name", Text(spec.Name)}, {"kind", Text(spec.Kind)},
		{"random_reads_per_us", Number(measured.RandomReads / hwmodel.MHz)},
		{"updates_per_us", Number(measured.Updates / hwmodel.MHz)},
		{"single_bank_reads_per_us", Number(measured.SingleBankReads / hwmodel.MHz)},
		{"read_latency_ns", Number(measured.ReadLatency.Nanoseconds())},
		{"binding_timing", Text(measured.Binding)}, {"banks", Number(spec.Banks)},
		{"capacity_bytes", Number(spec.Capacity).NonZero()}, {"validated", Bool(spec.Validated)},
		{"source", Text(spec.Source)}, {"notes", Text(strings.Join(spec.Notes, "; "))},
	}
}

// FieldRow describes a field of the result record.
func FieldRow(f Field) Row {
	flag := ""
	if f.Flag != nil {
		flag = f.Flag.Name
	}
	if direction := Better(f.Name); direction != "" {
		f.Meaning += " (" + string(direction) + " is better)"
	}
	return Row{{"name", Text(f.Name)}, {"flag", Text(flag)}, {"meaning", Text(f.Meaning)}}
}

// CaptureRow describes a capture.
func CaptureRow(path string, s workloads.Summary) Row {
	return Row{
		{"file", Text(path)}, {"frames", Number(s.Frames)}, {"ip_packets", Number(s.IPPackets)}, {"ip_bytes", Number(s.IPBytes)},
		{"tcp_packets", Number(s.TCPPackets)}, {"flows", Number(s.Flows)}, {"tcp_flows", Number(s.TCPFlows)},
		{"tcp_syn_flows", Number(s.SYNFlows)}, {"max_flow_packets", Number(s.MaxFlowPackets)},
		{"format", Text(s.Format)}, {"compression", Text(s.Compression)}, {"link_types", Text(strings.Join(s.LinkTypes, "; "))},
		{"duration_s", Number(s.Duration.Seconds())},
		{"skipped_frames", Number(s.Frames - s.IPPackets)}, {"skipped_reasons", Text(strings.Join(s.Skipped, "; "))},
	}
}

// SizeFileRow describes a file of flow sizes, of which the share cut lies past maxSize.
func SizeFileRow(path string, f *flowsizes.File, maxSize int, cut float64) Row {
	return Row{
		{"file", Text(path)}, {"format", Text(f.Format)}, {"understood", Text(f.Understood)},
		{"flows", Number(f.Flows).NonZero()}, {"packets", Number(f.Packets).NonZero()},
		{"mean_flow_size", Number(f.Mean)}, {"max_flow_packets", Number(f.Largest)},
		{"max_size", Number(maxSize)}, {"cut_share", Number(cut)},
	}
}

// TaskRows describes the structures of a card's task, and their memories.
func TaskRows(s *settings.Setup) (rows []Row) {
	p := s.Pipeline()
	task := p.Tasks[0]
	declared, _ := s.Scheme.Declaration(task.Config) // the setup is valid
	for i, structure := range declared.Structures {
		m := p.Memories[slices.IndexFunc(p.Memories, func(m memory.Unit) bool { return m.Name == task.In[min(i, len(task.In)-1)] })]
		rows = append(rows, Row{
			{"task", Text(task.Name)}, {"scheme", Text(s.Scheme.Name)}, {"structure", Text(structure.Name)},
			{"bytes", Number(structure.Bytes()).If(s.MemoryBytes == 0)}, {"memory", Text(m.Name)}, {"part", Quantity(m.Part.Spec().Name)},
			{"width_bytes", Number(m.BurstBytes()).NonZero()}, {"capacity_bytes", Number(m.Capacity()).NonZero()}, {"fifo", Number(m.FIFO)},
		})
	}
	return rows
}
