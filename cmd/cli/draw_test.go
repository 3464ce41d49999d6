package cli

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/schemes"
)

// A drawnCard is a random card file. Its memories are m0 and m1, and its tasks t0 to t3.
type drawnCard struct {
	top             settings.Values
	memories, tasks []settings.Values
	flat            bool
}

func (c drawnCard) clone() drawnCard {
	each := func(all []settings.Values) (copies []settings.Values) {
		for _, v := range all {
			copies = append(copies, maps.Clone(v))
		}
		return copies
	}
	return drawnCard{maps.Clone(c.top), each(c.memories), each(c.tasks), c.flat}
}

func (c drawnCard) String() string {
	keys := func(v settings.Values) (pairs []string) {
		for _, key := range slices.Sorted(maps.Keys(v)) {
			pairs = append(pairs, fmt.Sprintf("%s: %q", key, v[key]))
		}
		return pairs
	}
	named := func(prefix string, all []settings.Values) string {
		var entries []string
		for i, v := range all {
			entries = append(entries, fmt.Sprintf("%s%d: {%s}", prefix, i, strings.Join(keys(v), ", ")))
		}
		return strings.Join(entries, ", ")
	}
	return fmt.Sprintf("{version: 1, %s, memories: {%s}, tasks: {%s}}", strings.Join(keys(c.top), ", "), named("m", c.memories), named("t", c.tasks))
}

// answer returns the outcome of each task. Keys that a task has no use for are left out of it.
func (c drawnCard) answer(t testing.TB, execute bool) []*record.Outcome {
	loader := settings.NewLoader()
	defer loader.Close()
	var optional []string
	for _, v := range append([]settings.Values{c.top}, c.tasks...) {
		optional = slices.AppendSeq(optional, maps.Keys(v))
	}
	setup, err := loader.Build(settings.Values{"card": cardFile(t, c.String())}, optional...)
	require.NoError(t, err, c)
	o, err := record.Answer(t.Context(), setup, execute, linecard.Options{TimingOnly: true})
	require.NoError(t, err, c)
	return o.All()
}

// A drawer draws cards.
type drawer struct {
	*rand.Rand
	slot float64 // nanoseconds
}

func newDrawer(n int) *drawer { return &drawer{Rand: rand.New(rand.NewPCG(uint64(n), 22))} }

func (d *drawer) oneOf(values ...string) string { return values[d.IntN(len(values))] }

// between draws evenly in the logarithm.
func (d *drawer) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d *drawer) whole(low, high float64) string { return fmt.Sprintf("%.0f", d.between(low, high)) }

func (d *drawer) slots(low, high float64) string {
	return fmt.Sprintf("%.3gns", d.slot*d.between(low, high))
}

type option struct {
	chance     float64
	key, value string
}

func (d *drawer) add(v settings.Values, options ...option) settings.Values {
	for _, o := range options {
		if d.Float64() < o.chance {
			v[o.key] = o.value
		}
	}
	return v
}

// card draws one of up to four tasks on one or two memories. Its losses are high enough for a run to show.
func (d *drawer) card(flat bool) drawnCard {
	c := drawnCard{flat: flat, top: settings.Values{
		"link": d.oneOf("oc48", "oc192", "oc768", "100ge", "400ge", "4x100ge"), "max-loss": d.oneOf("1e-2", "1e-3", "1e-3", "1e-4"),
		"flows": d.whole(1000, 30_000), "sizes": d.oneOf("pareto:1.1", "pareto:0.8", "uniform:8", "tg:30:100"), "seed": fmt.Sprint(d.IntN(1000)),
	}}
	d.slot = testkit.Must(hwmodel.ParseLink(c.top["link"])).SlotNanoseconds()
	d.add(c.top, option{0.7, "strict", "true"}, option{0.04, "policy", "limit"}, option{0.1, "traffic", d.oneOf("worst", "syn-flood", "single-flow")},
		option{0.15, "load", d.oneOf("0.3", "0.8")}, option{0.1, "traffic", "churn"}, option{0.5, "burst", d.oneOf("8", "64")},
		option{0.05, "train", d.oneOf("4", "32")}, option{0.1, "packet-sizes", "imix"})
	if c.top["traffic"] == "worst" || c.top["traffic"] == "single-flow" {
		c.top["packets"] = "1e5"
	}
	c.memories = []settings.Values{d.memory(flat, d.IntN(4) == 0)}
	if d.IntN(4) == 0 {
		c.memories = append(c.memories, d.memory(flat || d.IntN(2) == 0, true))
	}
	for range 1 + d.IntN(4) {
		c.tasks = append(c.tasks, d.task(c))
	}
	d.addRarerKeys(c)
	return c
}

// addRarerKeys draws measured flow sizes, a chip's packet rate, tables of lookups, fuller buckets and held export.
func (d *drawer) addRarerKeys(c drawnCard) {
	perSecond := 1e9 / d.slot // packets
	if d.IntN(12) == 0 {
		c.top["sizes"], c.top["max-size"] = "campus", "1000"
	}
	d.add(c.top, option{0.08, "packet-rate", d.whole(perSecond/3, perSecond)})
	for _, task := range c.tasks {
		if task["scheme"] == "lookup" {
			d.add(task, option{0.3, "memory", d.oneOf("1kB", "50kB")})
			continue
		}
		d.add(task, option{0.3, "table-fill", d.oneOf("0.5", "0.95")})
		keepsItsRecords := task["when-full"] == "" && !testkit.Must(schemes.Lookup(task["scheme"])).Uses(schemes.Mu)
		if c.top["traffic"] == "churn" && task["idle-timeout"]+task["active-timeout"] != "" && keepsItsRecords {
			task["export-control"], task["export-rate"] = "hold", d.whole(perSecond/1000, perSecond/5)
		}
	}
}

func (d *drawer) memory(flat, fast bool) settings.Values {
	parts := slices.DeleteFunc(memory.Catalogue(), func(p memory.Part) bool { return p.Spec().SRAM != fast })
	part := parts[d.IntN(len(parts))].Spec().Name
	v := settings.Values{"fifo": d.oneOf("0", "1", "2", "4", "4", "8", "8", "8", "16", "16", "16", "32", "40")}
	switch {
	case flat && fast:
		v["part"] = d.slots(0.01, 0.3)
	case flat:
		v["part"] = d.slots(0.3, 20)
	case fast:
		v["part"] = d.oneOf(part, d.slots(0.05, 1)+"/"+d.slots(0.01, 0.05))
	default:
		v["part"] = d.oneOf(part, part, d.slots(3, 10)+"/"+d.slots(0.3, 3), "2x"+d.slots(1, 20))
	}
	if !flat {
		d.add(v, option{0.6, "outstanding", d.oneOf("4", "8", "16")}, option{0.2, "copies", d.oneOf("2", "4")})
	}
	return d.add(v, option{0.1, "overhead", d.slots(0.005, 0.1)}, option{0.15, "coalesce", d.oneOf("1", "4", "32")},
		option{0.15, "width", d.oneOf("16", "32", "64")}, option{0.1, "size", "200kB"})
}

// task draws one with a rate, unless its memory may be fast enough for every packet.
func (d *drawer) task(c drawnCard) settings.Values {
	in := d.IntN(len(c.memories))
	access := testkit.Must(memory.Parse(c.memories[in]["part"])).Spec().Access.Nanoseconds()
	fitting := slices.DeleteFunc(schemes.All(), func(s *schemes.Scheme) bool {
		declared := testkit.Must(s.Declaration(schemes.Config{Records: 100, Counters: 100, CounterBits: 8}))
		return access > d.slot/2 && (declared.Stresses[0].Rate == "" || declared.WholeFlows)
	})
	if d.IntN(8) == 0 {
		fitting = schemes.All()
	}
	v := settings.Values{"scheme": fitting[d.IntN(len(fitting))].Name, "in": fmt.Sprint("m", in), "tmax": d.whole(30, 5000)}
	rate := fmt.Sprintf("%.3g", d.between(0.003, 0.3)*min(1, d.slot/access*3))
	if d.IntN(6) == 0 || v["scheme"] == "lookup" {
		return settings.Values{"scheme": "lookup", "in": v["in"], "pp": rate, "reads": d.oneOf("1", "2", "3")}
	}
	if d.IntN(3) == 0 { // a period that a scan of the table may fit in, and that the traffic may reach
		records := math.Round(d.between(30, 500))
		period := fmt.Sprintf("%.3gns", records*max(access, d.slot/2)*d.between(6, 60))
		v["tmax"], v[d.oneOf("interval", "interval", "idle-timeout", "active-timeout")] = fmt.Sprint(records), period
		v["ageing"] = period
		d.add(v, option{0.3, "end-on-fin", "off"})
	}
	if in == 1 && d.IntN(3) == 0 {
		v["carry-to"], v["hybrid-bits"] = "m0", d.oneOf("4", "6")
	}
	return d.add(v, option{0.15, "bucket", d.oneOf("1", "2", "4")}, option{0.15, "key", "ipv6"}, option{0.1, "adaptation", "stall"},
		option{0.2, "pf", rate}, option{0.2, "pp", rate}, option{0.15, "pstart", rate}, option{0.5, "rows", d.oneOf("1", "2", "3", "5")},
		option{0.1, "when-full", "evict"}, option{0.05, "max-samples", d.whole(1e6/d.slot, 3e8/d.slot)}, option{0.15, "max-loss", d.oneOf("1e-2", "1e-3")})
}
