package flowsizes

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/format/texttable"
	"github.com/lcsim/lcsim/internal/support/testkit"
)

func mustRead(t *testing.T, text string, o Options) *File {
	t.Helper()
	f, err := Read(strings.NewReader(text), o)
	require.NoError(t, err)
	return f
}

const summary = "Summary\nflows,bytes,packets,avg_bps,avg_pps,avg_bpp\n4,700,7,0,0,100\n"

// forms holds one distribution in every form: half the flows have 1 packet,
// and a quarter each have 2 and 3.
var forms = map[string]struct {
	text    string
	options Options
	format  string
	flows   float64
}{
	"histogram":         {"size,count\n1,2\n2,1\n3,1\n", Options{}, histogram, 4},
	"unsorted":          {"Number of flows\tFlow size (packets)\n1\t3\n2\t1\n0\t9\n1\t2\nTotal\t4\n", Options{}, histogram, 4},
	"with a total":      {"size,flows,packets\n1,2,2\n2,1,2\n3,1,3\n", Options{}, histogram, 4},
	"bare histogram":    {"1 20\n2 10\n3 10\n", Options{}, histogram, 40},
	"German":            {"Messung\r\n\r\nSIZE;COUNT\r\n1;1.000.000\r\n2;500.000\r\n3;500.000\r\n", Options{}, histogram, 2e6},
	"decimal option":    {"size\tcount\n1\t2.000\n2\t1.000\n3\t1.000\n", Options{Decimal: "comma"}, histogram, 4000},
	"foreign name":      {"size,Anzahl\n1,2\n2,1\n3,1\n", Options{Format: "histogram"}, histogram, 4},
	"shares":            {"size,share\n1,0.5\n2,0.25\n3,0.25\n", Options{}, histogram, 0},
	"percent shares":    {"size;percent\n1;50 %\n2;25 %\n3;25 %\n", Options{}, histogram, 0},
	"bare shares":       {"1;0,5\n2;0,25\n3;0,25\n", Options{}, histogram, 0},
	"own distribution":  {"size,true_share,estimate,bound\n1,0.5,0.6,\n2,0.25,-0.01,1e-3\n3,0.25,,\n", Options{}, histogram, 0},
	"half-open bins":    {"bin_lo,bin_hi,flows_sum,packets_sum,octets_sum\n1,2,2,2,80\n2,4,2,5,\n", Options{}, bins, 4},
	"closed bins":       {"from,to,count\n1,1,2\n2,3,2\n", Options{}, bins, 4},
	"ranges":            {"packets,flows\n1,2\n2-3,2\n", Options{}, bins, 4},
	"bare bins":         {"1 2 2\n2 4 2\n", Options{}, bins, 4},
	"byte bins":         {"min bytes,max bytes,flows\n1,100,2\n101,300,2\n", Options{PacketBytes: 100}, bins, 4},
	"cdf":               {"size,cdf\n1,0.5\n3,1\n", Options{}, cdf, 0},
	"three-column cdf":  {"1 1 0\n1 1 0.5\n3 1 1\n", Options{}, cdf, 0},
	"percent cdf":       {"1 0\n1 50\n3 100\n", Options{}, cdf, 0},
	"cdf with signs":    {"1,50%\n2,75%\n3,100%\n", Options{}, cdf, 0},
	"cdf, largest last": {"3 1\n1 0.5\n1 0\n", Options{}, cdf, 0},
	"mean first":        {"1.75\n1 0.5\n2 0.75\n3 1\n", Options{}, cdf, 0},
	"cdf by option":     {"1 50\n3 100\n", Options{Format: "cdf"}, cdf, 0},
	"cumulative counts": {"size,cumulative flows\n1,200\n3,400\n", Options{}, cdf, 400},
	"byte cdf":          {"0 0\n1460 0.5\n4380 1\n", Options{PacketBytes: 1460}, cdf, 0},
	"kilobyte cdf":      {"size (KB),CDF\n1.5,0.5\n4.5,1\n", Options{PacketBytes: 1500}, cdf, 0},
	"list":              {"1\n3\n# a comment\n1\n2\n", Options{}, list, 4},
	"named list":        {"packets,remark\n1,a\n3,b\n1,c\n2,d\n", Options{}, list, 4},
	"list of records":   {"flow_id,size,packets\n7,40,1\n8,90,3\n9,40,1\n10,80,2\n", Options{}, list, 4},
	"byte list":         {"bytes\n40\n1500\n1501\n4500\n", Options{PacketBytes: 1500}, list, 4},
	"old nfdump": {"ts,sa,ipkt,ibyt,opkt\nt,a,1,100,0\nt,a,3,300,0\nt,b,1,100,0\nt,c,2,200,0\n" + summary,
		Options{}, nfdump, 4},
	"new nfdump": {"firstSeen,srcAddr,packets,bytes,flows\nt,a,1,100,1\nt,a,3,300,1\nt,b,1,100,1\nt,c,2,200,1\n",
		Options{}, nfdump, 4},
	"joined nfdump":   {"ts,ipkt\nt,1\nt,3\n" + summary + "ts,ipkt\nt,1\nt,2\n" + summary, Options{}, nfdump, 4},
	"with its source": {"Source,campus\npackets,flows,source\n1,2,a\n2,1,a\n3,1,a\n", Options{}, histogram, 4},
	"steps":           {"size,cdf\n1,0.5\n2,0.75\n3,1\n", Options{Format: "steps"}, steps, 0},
	"ccdf, from":      {"size,ccdf\n1,1\n2,0.5\n3,0.25\n", Options{}, ccdf, 0},
	"ccdf, above":     {"size,1-CDF\n1,50%\n2,25%\n3,0%\n", Options{}, ccdf, 0},
	"ccdf, from 0":    {"0 1\n1 0.5\n2 0.25\n3 0\n", Options{}, ccdf, 0},
	"ccdf of counts":  {"size,survival\n1,400\n2,200\n3,100\n", Options{}, ccdf, 400},
	"packet sums":     {"bin_lo,bin_hi,flows_sum,packets_sum\n40,80,2,2\n80,900,2,5\n", Options{PacketBytes: 1460}, bins, 4},
	"two-way nfdump":  {"sa,ipkt,opkt,fl\na,1,3,2\nb,2,0,1\nc,0,1,1\n", Options{}, nfdump, 4},
	"Argus":           {"SrcAddr,Dir,DstAddr,TotPkts,SrcPkts\na,<->,b,4,1\na,<->,c,3,2\n", Options{}, list, 4},
	"flow-tools":      {"#:unix_secs,dpkts,doctets,srcaddr\n9,1,40,a\n9,3,40,a\n9,1,40,a\n9,2,40,a\n", Options{}, list, 4},
	"no addresses":    {"Dst Port,Tot Fwd Pkts,Tot Bwd Pkts,Fwd Pkts/s\n80,1,3,9\n80,2,1,9\n", Options{}, list, 4},
	"two-way bytes":   {"id.orig_h,orig_ip_bytes,resp_ip_bytes\na,40,300\nb,101,100\n", Options{PacketBytes: 100}, list, 4},
	"nested JSON": {`[{"src_ip":"a","flow":{"pkts_toserver":1,"pkts_toclient":3}},` + "\n" + `{"flow":{"pkts_toserver":2}}, {"flow":{"pkts_toclient":"1"}}]`,
		Options{}, list, 4},
	"nfdump by bytes": {"ts,ipkt,ibyt\nt,9,100\nt,9,300\nt,9,100\nt,9,200\n",
		Options{PacketBytes: 100}, nfdump, 4},
}

func TestEveryFormGivesTheSameDistribution(t *testing.T) {
	for name, c := range forms {
		t.Run(name, func(t *testing.T) {
			f := mustRead(t, c.text, c.options)
			assert.Equal(t, c.format, f.Format)
			assert.Equal(t, []float64{c.flows, 1.75 * c.flows, 1.75}, []float64{f.Flows, f.Packets, f.Mean})
			assert.EqualValues(t, 3, f.Largest)
			assert.Empty(t, f.Warnings)
			theta, cut, err := f.Shares(1000)
			require.NoError(t, err)
			assert.Equal(t, []float64{0.5, 0.25, 0.25}, theta)
			assert.Zero(t, cut)
		})
	}
}

func TestAggregatesKeepTheirTotals(t *testing.T) {
	f := mustRead(t, "proto,packets,flows\ntcp,5,2\nudp,2,2\n", Options{Format: list})
	theta, _, err := f.Shares(10)
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5, 0.25, 0.25}, theta)
}

func TestUnderstood(t *testing.T) {
	c := forms["kilobyte cdf"]
	assert.Equal(t, `a cumulative distribution with sizes in column "size (KB)" and fractions in column "CDF"; sizes are bytes, at 1500 to a packet`,
		mustRead(t, c.text, c.options).Understood)
}

func TestCompressedFile(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, "1\n2\n3\n")
	require.NoError(t, err)
	require.NoError(t, w.Close())
	assert.Equal(t, 2.0, mustRead(t, packed.String(), Options{}).Mean)

	_, err = Read(bytes.NewReader(packed.Bytes()[:packed.Len()-9]), Options{})
	assert.ErrorContains(t, err, "cut off")
}

func TestShares(t *testing.T) {
	f := mustRead(t, "lo,hi,count\n2,2,1\n5,8,4\n100000000000,100000000000,3\n", Options{})
	theta, cut, err := f.Shares(4)
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 1}, theta)
	assert.Equal(t, 7.0/8, cut)

	theta, cut, err = f.Shares(5)
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 0.5, 0, 0, 0.5}, theta)
	assert.Equal(t, 6.0/8, cut)

	_, _, err = f.Shares(1)
	assert.ErrorContains(t, err, "raise --max-size")
}

func TestByteBinsEqualEverySizeListed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		lo := 1 + random.IntN(100)
		hi, o := lo+random.IntN(100), Options{PacketBytes: 1 + random.Int64N(40)}
		var each strings.Builder
		for size := lo; size <= hi; size++ {
			fmt.Fprintln(&each, size)
		}
		want, _, err := mustRead(t, each.String(), o).Shares(1000)
		require.NoError(t, err)
		got, _, err := mustRead(t, fmt.Sprintf("bin_lo,bin_hi,count\n%d,%d,1\n", lo, hi+1), o).Shares(1000)
		require.NoError(t, err)
		require.Len(t, got, len(want))
		require.InDeltaSlice(t, want, got, 1e-14)
	}
}

var refused = []struct {
	text    string
	options Options
	want    string
}{
	{"bytes,count\n1500,1\n", Options{}, "--sizes-packet-bytes 1460"},
	{"FlowSizeBytes\n1500\n", Options{}, "--sizes-packet-bytes 1460"},
	{"# web search, in bytes\n1500 0.5\n3000 1\n", Options{}, "--sizes-packet-bytes 1460"},
	{"bin_lo,bin_hi,flows_sum,packets_sum,octets_sum\n64,65,10,10,640\n", Options{}, "--sizes-packet-bytes 1460"},
	{"bin_lo,bin_hi,flows_sum,packets_sum\n64,65,10,10\n", Options{}, "--sizes-packet-bytes 1460"},
	{"packets,count\n1,1\n", Options{PacketBytes: 1500}, "leave out --sizes-packet-bytes"},
	{"1 50\n2 80\n3 100\n", Options{}, "--sizes-format histogram or --sizes-format cdf"},
	{"size,probability\n1,0.5\n2,0.8\n3,1\n", Options{}, "may be cumulative"},
	{"1 0.5\n2 0.4\n3 1\n", Options{}, "neither sizes with counts"},
	{"size,Anzahl\n1,2\n", Options{}, "--sizes-format list, histogram or cdf"},
	{"size\tcount\n1\t1.234\n", Options{}, `row 2, column "count": "1.234" is ambiguous; give --decimal`},
	{"size,cdf\n1,0.5\n2,0.4\n3,1\n", Options{}, "row 3: the cumulative value falls"},
	{"size,cdf\n1,0.5\n2,0.9\n", Options{}, "ends at 0.9"},
	{"lo,hi,count\n1,5,1\n3,8,1\n", Options{}, "rows 2 and 3 overlap"},
	{"lo,hi,count\n5,1,1\n", Options{}, "holds no size"},
	{"size,count\n1,-2\n", Options{}, "is negative"},
	{"size,count\n1,NaN\n", Options{}, `"NaN" is not a number`},
	{"size,count\n1\n", Options{}, `row 2, column "count" is empty`},
	{"size,share\n1,0,5\n", Options{}, "row 2: 3 cells"},
	{"size,count\n1e16,1\n", Options{}, "limit of 1e15"},
	{"size,count\n1.5,1\n", Options{}, "not a whole number"},
	{"0.5\n0.5\n", Options{}, "not a whole number"},
	{"n/a 5\n2 3\n", Options{}, `row 1, column 1: "n/a" is not a number`},
	{"1 5\n2 3\n3\n", Options{}, "row 3"},
	{"1 2 3 4\n", Options{}, "4 columns"},
	{"1\n2\n", Options{Format: "cdf"}, "does not fit --sizes-format cdf; give list"},
	{"size,cdf\n1,1\n2,0.5\n", Options{}, "--sizes-format ccdf"},
	{"size,probability\n1,1\n2,0.5\n", Options{}, "may be a CCDF"},
	{"size,ccdf\n1,0.8\n2,0.5\n", Options{}, "neither starts at 1"},
	{"src sport packets bytes\na 5 1 40\na 1 40\n", Options{}, "row 3: a cell is missing"},
	{"SrcAddr,TotPkts,SrcPkts\na,1,2\n", Options{}, "is less than"},
	{"\xde\xad\xbe\xef\x00", Options{}, "rwcut"},
	{"size,count\n1,0\n", Options{}, "no flows"},
	{"ts,ipkt\nNo matching flows\n" + summary, Options{}, "no flows"},
	{"", Options{}, "empty"},
	{"\xd0\xcf\x11\xe0", Options{}, "workbook"},
}

func TestErrorsNameTheCauseAndTheOption(t *testing.T) {
	for _, c := range refused {
		_, err := Read(strings.NewReader(c.text), c.options)
		assert.ErrorContains(t, err, c.want, c.text)
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"0 0\n10000 15\n30000000 100\n":                "look like bytes",
		"size\n64\n1500\n":                             "look like bytes",
		"size,count\n0,1\n1,3\n":                       "size 0 are left out: 25%",
		"size,share\n1,0.5\n2,0.2\n":                   "adds up to 0.7",
		"size,count\n1,1\n1,3\n":                       "rows 2 and 3 have the same size",
		"lo,hi,count\n1,5,1\n10,20,1\n":                "upper ends",
		"5 1\n50 2\n3 7\n":                             "column 2 is read as the size",
		"0.5 1\n0.3 2\n0.2 7\n":                        "column 2 is read as the size",
		"0 0\n50 1\n100 3\n":                           "column 2 is read as the size",
		"1 50\n2 30\n7 5\n":                            "column 1 is read as the size",
		"1 100\n2 30\n7 30\n":                          "if it is a CCDF",
		"SrcAddr,TotPkts\na,4\n":                       "two directions",
		"sa,ipkt,fl\na,7,2\n":                          "aggregates",
		`{"src4_addr":"a","in_packets":3,"sampled":1}`: "looks sampled",
		"sa,ipkt\na,1000\nb,1000\n":                    "multiple of 1000",
		"src_ip,packets,bytes_rev\na,1,40\n":           "second direction",
		"proto,packets,flows\ntcp,900,10\n":            "--sizes-format list if the rows are aggregates",
		"src dst packets state\na b 1 up\na b 1\n":     "lacked its last cell",
		"campus\n1\n2\n":                               "taken as a title",
		"1\n10 0.5\n20 1\n":                            "skipped as the mean",
		"size,count,frequency\n1,1,2\n2,1,2":           `column "frequency" is not`,
	} {
		assert.Contains(t, strings.Join(mustRead(t, text, Options{}).Warnings, "\n"), want, text)
	}
}

func TestALongTableIsCountedFirst(t *testing.T) {
	var text strings.Builder
	const rows = shortTable + 10
	for size := range rows {
		fmt.Fprintf(&text, "%d 2\n", size+1)
	}
	assert.EqualValues(t, 2*rows, mustRead(t, text.String(), Options{Room: rows * entryBytes}).Flows)
	_, err := Read(strings.NewReader(text.String()), Options{Room: rows*entryBytes - 1})
	assert.ErrorContains(t, err, "65546 rows need about")

	rd := &reading{pending: make([]texttable.Row, 2)}
	assert.ErrorContains(t, rd.countRest(maxEntries-1), "limit of 5000000 rows")
}

func TestSamples(t *testing.T) {
	read := func(name string) *File {
		data, err := os.ReadFile(testkit.Shared(t, "sizes/"+name))
		require.NoError(t, err)
		f := mustRead(t, string(data), Options{})
		assert.Empty(t, f.Warnings, name)
		return f
	}
	assert.Equal(t, 2_171_291_495.0, read("agh2015_tcp_length.csv").Flows)

	export := read("nfdump_export.csv")
	assert.Equal(t, []float64{3099, 27467}, []float64{export.Flows, export.Packets})

	for name, c := range map[string]struct {
		size   int
		beyond float64
	}{"netsys_CDF_dctcp.txt": {133, 0.4}, "netsys_CDF_datamining.txt": {267, 0.1}} {
		_, cut, err := read(name).Shares(c.size)
		require.NoError(t, err)
		assert.InDelta(t, c.beyond, cut, 1e-12, name)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range forms {
		f.Add(c.text, uint8(0), uint16(c.options.PacketBytes))
	}
	for i, c := range refused {
		f.Add(c.text, uint8(i), uint16(0))
	}
	formats := []string{"", "", "", histogram, bins, cdf, list, nfdump, steps, ccdf}
	f.Fuzz(func(t *testing.T, text string, format uint8, packetBytes uint16) {
		file, err := Read(strings.NewReader(text), Options{Format: formats[int(format)%len(formats)], PacketBytes: int64(packetBytes)})
		if err != nil {
			return
		}
		require.NotEmpty(t, file.Format)
		require.True(t, file.Mean >= 1-1e-9 && !math.IsInf(file.Mean, 0), "mean %v", file.Mean)
		theta, cut, err := file.Shares(100)
		if err != nil {
			return
		}
		var sum float64
		for _, share := range theta {
			require.True(t, share >= 0)
			sum += share
		}
		require.InDelta(t, 1, sum, 1e-9)
		require.Positive(t, theta[len(theta)-1])
		require.True(t, cut >= 0 && cut <= 1+1e-9, "cut %v", cut)
	})
}

func BenchmarkList(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			text := strings.Repeat("1\n20\n3\n400\n", rows/4)
			for b.Loop() {
				_, err := Read(strings.NewReader(text), Options{})
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
		})
	}
}
