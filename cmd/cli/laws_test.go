package cli

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/testkit"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// The laws of docs/validation.md, on random cards. That the engine agrees is TestAudit, and that
// intervals are honest is tested in optimizer/internal/loss.

var rateNames = []schemes.Param{schemes.PF, schemes.PP, schemes.PBase, schemes.PStart}

// sameAnswers compares every field but the card file's path.
func sameAnswers(t *testing.T, want, got []*record.Outcome, card drawnCard) {
	for i := range want {
		a, b := want[i].Row(), got[i].Row()
		for _, name := range []string{"card", record.Derived} {
			a.Set(name, record.Cell{})
			b.Set(name, record.Cell{})
		}
		assert.Equal(t, a, b, card)
	}
}

// It is not parallel, since it changes the cores.
func TestLawPure(t *testing.T) {
	for n, card := range cardsAskedFor {
		first := card.answer(t, false)
		newDrawer(n+1).card(true).answer(t, false)
		cores := runtime.GOMAXPROCS(1 + 2*(n/2%2))
		again := card.answer(t, false)
		runtime.GOMAXPROCS(cores)
		sameAnswers(t, first, again, card)
	}
}

func TestLawOneRouteForFlagsAndFiles(t *testing.T) {
	forEachCard(t, func(t *testing.T, _ *drawer, card drawnCard) {
		task := card.tasks[0]
		unit := card.memories[task["in"][1]-'0']
		task["in"] = "m0"
		for _, key := range []string{"carry-to", "hybrid-bits", "copies", "size"} {
			delete(task, key)
			delete(unit, key)
		}
		card.tasks, card.memories = card.tasks[:1], []settings.Values{unit}
		flags, kind := maps.Clone(card.top), "dram"
		if testkit.Must(memory.Parse(unit["part"])).Spec().SRAM {
			kind = "sram"
		}
		maps.Copy(flags, task)
		maps.Copy(flags, unit)
		flags[kind], flags[kind+"-width"] = unit["part"], unit["width"]
		maps.DeleteFunc(flags, func(key, value string) bool { return value == "" || settings.Find(key) == nil })
		loader := settings.NewLoader()
		defer loader.Close()
		setup := testkit.Must(loader.Build(flags, slices.Collect(maps.Keys(flags))...))
		want, got := testkit.Must(record.Answer(t.Context(), setup, false, linecard.Options{})).Plan, card.answer(t, false)[0].Plan
		assert.Equal(t, []optimizer.Point{want.Limit, want.Safe, want.Chosen}, []optimizer.Point{got.Limit, got.Safe, got.Chosen}, card)
		assert.Equal(t, want.Stresses, got.Stresses, card)
		assert.Equal(t, want.Grade, got.Grade, card)
	})
}

// assertRatesKeep checks that each task's safe rates on a second card are within some factors of those on a first.
func assertRatesKeep(t *testing.T, first, second []*record.Outcome, least, most float64, change string, card drawnCard) {
	for i, before := range first {
		after := second[i]
		if !before.Plan.HasSafe || !assert.True(t, after.Plan.HasSafe, "t%d has no safe rates with %s: %s", i, change, card) {
			continue
		}
		for _, name := range rateNames {
			if was := before.Plan.Safe.Rate(name); was > 0 {
				ratio := float64(after.Plan.Safe.Rate(name) / was)
				assert.True(t, ratio >= least && ratio <= most, "t%d's %s is %.3f times %.3g with %s: %s", i, name, ratio, was, change, card)
			}
		}
	}
}

func TestLawOneRouteForATinyTask(t *testing.T) {
	forEachCard(t, func(t *testing.T, d *drawer, card drawnCard) {
		for _, m := range card.memories { // in fewer places, one job more is itself a large change
			m["fifo"] = fmt.Sprint(max(testkit.Must(strconv.Atoi(m["fifo"])), 8))
		}
		access := testkit.Must(memory.Parse(card.memories[0]["part"])).Spec().Access.Nanoseconds()
		more := card.clone()
		more.tasks = append(more.tasks, settings.Values{"scheme": "lookup", "in": "m0", "max-loss": "0.1", "pp": fmt.Sprintf("%.3g", 1e-4*min(1, d.slot/access))})
		assertRatesKeep(t, card.answer(t, false), more.answer(t, false), 0.97, 1.03, "a tiny task", card)
	})
}

func TestLawMonotone(t *testing.T) {
	forEachCard(t, func(t *testing.T, d *drawer, card drawnCard) {
		better, change := card.clone(), d.oneOf("a deeper FIFO", "less load", "a looser limit", "less overhead")
		switch change {
		case "a deeper FIFO":
			better.memories[0]["fifo"] = fmt.Sprint(testkit.Must(strconv.Atoi(card.memories[0]["fifo"])) + 1)
		case "less load":
			card.top["load"], better.top["load"] = "1", "0.99"
		case "a looser limit":
			better.top["max-loss"] = fmt.Sprint(1.2 * testkit.Must(strconv.ParseFloat(card.top["max-loss"], 64)))
		default:
			card.memories[0]["overhead"] = d.slots(0.005, 0.05)
			delete(better.memories[0], "overhead")
		}
		assertRatesKeep(t, card.answer(t, false), better.answer(t, false), 0.97, math.Inf(1), change, card)
	})
}

// asPrinted returns a card with the parameters that its tasks' reports print.
func (c drawnCard) asPrinted(tasks []*record.Outcome) drawnCard {
	c = c.clone()
	printed := regexp.MustCompile(`(?m)^ +(pf|pp|pbase|pstart) +\S+ +\S+ +(\S+)|\b(mu|headroom) = ([\d.e-]+)`)
	for i, task := range tasks {
		for _, m := range printed.FindAllStringSubmatch(terminal.Run(task), -1) {
			c.tasks[i][m[1]+m[3]] = m[2] + m[4]
		}
	}
	return c
}

func TestLawRoundTrip(t *testing.T) {
	forEachCard(t, func(t *testing.T, _ *drawer, card drawnCard) {
		chosen := card.answer(t, false)
		for i, again := range card.asPrinted(chosen).answer(t, false) {
			plan := chosen[i].Plan
			if plan.HasSafe && plan.Chosen == plan.Safe {
				assert.Empty(t, slices.Concat(plan.Risks, again.Plan.Risks), "t%d: %s", i, card)
			}
			if plan.Grade == optimizer.Feasible {
				assert.Equal(t, optimizer.Feasible, again.Plan.Grade, "t%d: %v %v: %s", i, again.Plan.Doubts, again.Plan.Beware, card)
			}
		}
	})
}

var (
	memoryRemedy = regexp.MustCompile(`^(memory|a FIFO|a table|a width|a coalescing cache) of ([\d.]+)|^(\d+) copies`)
	keyRemedy    = regexp.MustCompile(`(?:t(\d)\.)?([\w-]+) [≤≥] ([\d.e-]+)`)
)

// mended returns a card with a remedy of a task applied as it is printed, or false if it gives no figure.
func (c drawnCard) mended(tasks []*record.Outcome, task int, remedy string) (drawnCard, bool) {
	if strings.Contains(remedy, "--strict") {
		c = c.clone()
		c.top["strict"] = "true"
		return c, true
	}
	c = c.asPrinted(tasks)
	if scheme, rate, other := strings.Cut(remedy, " with "); other {
		maps.DeleteFunc(c.tasks[task], func(key, _ string) bool {
			return slices.Contains(rateNames, schemes.Param(key)) || key == "mu" || key == "headroom"
		})
		c.tasks[task]["scheme"], remedy = scheme, rate
	}
	//lint:ignore SA1019 it is deprecated for users, and kept for this.
	group, _ := tasks[task].Final().Contenders()
	for _, m := range keyRemedy.FindAllStringSubmatch(remedy, -1) {
		for n := range c.tasks {
			own, counters := m[1] == "" && n == task, m[2] == "hybrid-bits" && c.tasks[n]["carry-to"] != ""
			if own && m[2] != "hybrid-bits" || counters || m[1] == fmt.Sprint(n) {
				c.tasks[n][m[2]] = m[3]
			}
		}
	}
	m := memoryRemedy.FindStringSubmatch(remedy)
	if m == nil {
		return c, keyRemedy.MatchString(remedy)
	}
	figure := testkit.Must(strconv.ParseFloat(m[2]+m[3], 64))
	for _, unit := range group.Memories {
		keys := c.memories[unit.Name[1]-'0']
		switch {
		case m[1] == "a table":
			c.tasks[task]["tmax"] = m[2]
		case m[1] == "memory" && unit.FlatBurst() > 0 && unit.Part.Spec().Access.Nanoseconds() > figure:
			keys["part"] = m[2] + "ns"
		case m[1] == "a FIFO" && unit.FIFO < int(figure):
			keys["fifo"] = m[2]
		case m[1] == "a coalescing cache" && unit.Coalesce < int(figure):
			keys["coalesce"] = m[2]
		case m[1] == "a width" && unit.BurstBytes() > 0 && unit.BurstBytes() < hwmodel.Bytes(figure):
			keys["width"] = m[2]
		case m[3] != "" && unit.FlatBurst() == 0:
			keys["part"], keys["copies"] = strings.TrimPrefix(keys["part"], "2x"), m[3]
		}
	}
	return c, true
}

func TestLawARemedyWorks(t *testing.T) {
	forEachCard(t, func(t *testing.T, d *drawer, card drawnCard) {
		delete(card.top, "strict") // so that more of them fail
		tasks := card.answer(t, false)
		task := d.IntN(len(tasks))
		for _, fault := range slices.Concat(tasks[task].Reasons(), tasks[task].Weaknesses()) {
			require.Regexp(t, "^needs |^no one change", fault.Fix)
			kind, _, _ := strings.Cut(fault.Problem, " ")
			for remedy := range strings.SplitSeq(strings.TrimPrefix(fault.Fix, "needs "), ", or ") {
				mended, hasFigure := card.mended(tasks, task, remedy)
				if !hasFigure {
					continue
				}
				after := mended.answer(t, false)[task]
				left := after.Reasons()
				if slices.Contains(tasks[task].Plan.Weakness, fault) {
					left = append(left, after.Weaknesses()...)
				}
				assert.False(t, slices.ContainsFunc(left, func(f optimizer.Fault) bool {
					return strings.HasPrefix(f.Problem, kind) && strings.Contains(f.Problem, "period") == strings.Contains(fault.Problem, "period")
				}), "%q does not mend t%d's %q; then %s: %s", remedy, task, fault.Problem, left, card)
			}
		}
	})
}
