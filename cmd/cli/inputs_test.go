package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The files in testdata/inputs resemble those that lcsim reads, and are easy to
// misread. Many hold the traffic of base.pcap: 12 flows of 1 to 12 packets.
const (
	baseFlows   = "flows=12 ip_packets=78 max_flow_packets=12"
	baseCapture = baseFlows + " ip_bytes=9720"
	baseSizes   = "flows=12 packets=78 max_flow_packets=12"
)

// An inputCase is a command with the fields that it gives, or none if it is refused,
// and a part of what it says on standard error, or "" if it says nothing.
type inputCase struct{ command, fields, says string }

var inputCases = []inputCase{
	{"inspect base.pcap", baseCapture, ""},
	{"inspect eompls-nocw-45.pcap", baseCapture, ""},
	{"inspect eompls-nocw-00.pcap", baseCapture, ""},
	{"inspect vntag-most.pcap", baseCapture, ""},
	{"inspect arista-header.pcap", baseCapture, ""},
	{"inspect erspan2.pcap --tunnels open", baseCapture, ""},
	{"inspect vxlan.pcap --tunnels open", baseCapture, ""},
	{"inspect gre-wlan.pcap --tunnels open", "flows=4", ""},
	{"inspect gtpu-source-port.pcap --tunnels open", "flows=4", ""},
	{"inspect gre-keepalive.pcap --tunnels open", "flows=4", ""},
	{"inspect vxlan-gpe-nsh.pcap --tunnels open", "flows=1", "2 of 2 packets are in tunnels that stay closed, since lcsim cannot read what they carry (MPLS in VXLAN-GPE, NSH in VXLAN-GPE)"},
	{"inspect erspan2.pcap", "flows=1", "tunnels (ERSPAN)"},
	{"inspect vxlan.pcap", "flows=1", "tunnels (VXLAN)"},
	{"inspect span-twice.pcap", "ip_packets=156", "78 of 156 packets are duplicates"},
	{"inspect gro.pcap --mtu 1500", "ip_packets=124 skipped_frames=0", ""},
	{"inspect tso.pcap.gz --mtu 1500", "ip_packets=9100", ""},
	{"inspect gro.pcap", "ip_packets=16", "--mtu 1500 gives the 124 packets"},
	{"--link 100ge --scheme sh --policy traffic --pp 1 --traffic tso.pcap.gz", "packets=500", "--mtu 1500 gives the 9100 packets"},
	{"--link 100ge --scheme sh --policy traffic --pp 1 --traffic tso.pcap.gz --mtu 1500", "packets=9100 feasible=false mtu_bytes=1500", "on this traffic"},
	{"inspect lossy.erf", "ip_packets=120", "dropped 1080 packets"},
	{"inspect minute-0.pcap.gz minute-1.pcap.gz", baseCapture, ""},
	{"--traffic minute-0.pcap.gz minute-1.pcap.gz --scheme ps", "flows=12 packets=78", ""},
	{"sweep --traffic minute-*.gz --scheme ps", "flows=12 packets=78", ""},
	{"inspect tuples13.dat --traffic-format tuples13", baseFlows, "no packet lengths"},
	{"sweep --scheme ps --traffic tuples13.dat --traffic-format tuples13", "flows=12 packets=78", "no packet lengths"},
	{"--traffic tuples13.dat", "", "--traffic-format tuples13"},
	{"inspect trace-5tuple.txt", baseFlows, "no packet lengths"},
	{"inspect trace-packets.csv", baseCapture, "no SYN"},

	{"inspect cdf-stated-mean.txt", "mean_flow_size=55.5", ""},
	{"inspect cdf-small-bytes.txt", "format=cdf", "look like bytes"},
	{"inspect cdf-hash-swapped.txt", "mean_flow_size=1.7", "swapped"},
	{"inspect ccdf.csv", "mean_flow_size=2.05", ""},
	{"inspect bins-bytes.csv --sizes-packet-bytes 1460", "mean_flow_size=2.05", ""},
	{"optimize --sizes elephants-cdf.csv", "cut_share=0.25", "99.7% of the packets"},
	{"inspect uniq-c.txt", "mean_flow_size=2.05", "swapped"},
	{"inspect titles-101.csv", "", "past the limit of 100"},
	{"inspect pmacct-flows.csv", "flows=120 packets=780", "aggregates"},
	{"inspect nfdump175-sampled10.csv", "format=nfdump", "looks sampled"},
	{"inspect sflow-samples.csv", "packets=78", "looks sampled"},
	{"inspect ipfixprobe-biflow.csv", baseSizes, ""},
	{"inspect zeek-conn.log", baseSizes, ""},
	{"inspect cicflowmeter.csv", baseSizes, ""},
	{"inspect silk-rwcut.txt", baseSizes, ""},
	{"inspect goflow2.jsonl", baseSizes, ""},
	{"inspect aws-vpc.log", baseSizes, "unset are left out: 1"},
	{"optimize --sizes base.pcap", "mean_flow_size=6.5", ""},
	{"optimize --sizes trace-packets.csv", "mean_flow_size=6.5", ""},
	{"optimize --sizes vxlan.pcap --tunnels open", "mean_flow_size=6.5 tunnels=open", ""},
	{"inspect nfcapd.bin", "", "nfdump -r FILE -o csv"},

	{"sweep --analytic --scenarios sheet-near-names.csv", "", `rename "Link speed" to link, "DRAM latency (ns)" to dram`},
	{"sweep --analytic --scenarios sheet-near-names.csv --link oc192 --dram 50ns", "link=oc192 access_ns=50 tmax=20000", "passes through"},
	{"sweep --analytic --scenarios sheet-cp1251.csv", "link=oc192", "--encoding"},
	{"sweep --analytic --scenarios sheet-cp1251.csv --encoding cp1251", "Site=Узел", ""},
	{"inspect refi.ini", "banks=8", "REFI is read as tREFI"},
	{"inspect ddr5.ini", "banks=16", "tCCD_L_WR"},
	{"inspect ramulator.yaml", "", "Ramulator configuration, which lcsim does not read; it reads DRAMsim3"},
}

func TestNoFileIsMisreadInSilence(t *testing.T) {
	t.Chdir("testdata/inputs")
	for _, c := range inputCases {
		t.Run(c.command, func(t *testing.T) {
			var stdout, stderr bytes.Buffer
			status := run(t.Context(), strings.Fields(c.command+" --format csv"), &stdout, &stderr)
			assert.Contains(t, stderr.String(), c.says)
			if c.says == "" {
				assert.Empty(t, stderr.String())
			}
			if c.fields == "" {
				assert.Equal(t, failedIO, status)
				assert.Empty(t, stdout.String())
				return
			}
			require.Equal(t, answered, status)
			row := rows(t, stdout.String())[0]
			for field := range strings.FieldsSeq(c.fields) {
				name, want, _ := strings.Cut(field, "=")
				assert.Equal(t, want, row[name], name)
			}
		})
	}
}

func TestOutputOnSeveralFilesIsValidInput(t *testing.T) {
	sheet := filepath.Join(t.TempDir(), "own.csv")
	t.Chdir("testdata/inputs")
	first := lcsim(t, "sweep --scheme ps --traffic minute-0.pcap.gz minute-1.pcap.gz --tunnels open --mtu 1500,9000")
	require.NoError(t, os.WriteFile(sheet, []byte(first), 0o666))
	assert.Equal(t, first, lcsim(t, "sweep --scenarios", sheet))
}
