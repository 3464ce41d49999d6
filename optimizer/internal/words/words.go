// Package words says what a check found, and what a verdict rests on. It decides nothing.
package words

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
	"github.com/lcsim/lcsim/optimizer/internal/offer"
	"github.com/lcsim/lcsim/optimizer/internal/room"
)

// A Task is the one of a card that is spoken of.
type Task struct {
	judge.Judge
	Number int
	Own    []linecard.Memory // its memories
}

const ofPackets, ofFlows = "of the selected packets", "of the flows that need a record"

// excessive words a loss and its limit.
func excessive(c judge.Check, of string) string {
	lost, allowed := numeral.Percent(c.Value, 3), numeral.Percent(c.Limit, 3)
	if lost == allowed {
		return fmt.Sprintf("just over the %s %s that is allowed", allowed, of)
	}
	return fmt.Sprintf("%s %s, where %s is allowed", lost, of, allowed)
}

// number writes four digits, or a larger number as a count.
func number(v float64) string {
	if v >= 1000 {
		return count(v)
	}
	return fmt.Sprintf("%.4g", v)
}

// count writes a whole number with commas, as the rest of a report does.
func count[T ~int | ~int64 | ~float64](n T) string {
	return numeral.Commas(fmt.Sprintf("%.0f", float64(n)))
}

// aboveOne writes a ratio, rounded up so that it does not read as 1.
func aboveOne(ratio float64) string { return number(max(ratio, 1.001)) }

func (w Task) routineNames() string {
	var names []string
	for _, r := range w.Tasks[w.Number].Layout.Routines() {
		names = append(names, r.Name)
	}
	return strings.Join(names, " with ")
}

// ByName calls a memory "DRAM" or "SRAM" if flags gave it, and "memory m" if a card file named it m.
func ByName(unit memory.Unit) string {
	if unit.Name == "DRAM" || unit.Name == "SRAM" {
		return unit.Name
	}
	return "memory " + unit.Name
}

// withPart adds the part to that, as in "100ns DRAM" or "memory m (2ns)".
func withPart(unit memory.Unit) string {
	if ByName(unit) == unit.Name {
		return linecard.Memory{Part: unit.Part, Unit: unit}.String()
	}
	return fmt.Sprintf("%s (%s)", ByName(unit), unit.Part.Spec().Name)
}

// others lists the tasks that share a memory with this one.
func (w Task) others() (tasks []offer.Task) {
	for n, t := range w.Tasks {
		//lint:ignore SA1019 it is deprecated for users, and kept for this.
		if n != w.Number && t.Meets(w.Tasks[w.Number].Task) {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

// beside words them, as " beside a and b"; "" if there are none.
func (w Task) beside() string {
	var names []string
	for _, t := range w.others() {
		names = append(names, t.Name)
	}
	if len(names) == 0 {
		return ""
	}
	return " beside " + strings.Join(names, " and ")
}

// fifo names the FIFO and, if any is shared, the task's memories and who else is in them.
func (w Task) fifo() string {
	var names []string
	var shared bool
	for _, m := range w.Own {
		names = append(names, m.Unit.Name)
		shared = shared || slices.ContainsFunc(w.others(), func(t offer.Task) bool { return t.Uses(m.Unit.Name) })
	}
	if !shared {
		return "the FIFO"
	}
	return "the FIFO of " + strings.Join(names, " or ") + "," + w.beside() + ","
}

// Stress returns the name of a check of the Lab, and what it measures.
func (w Task) Stress(c judge.Check) (name, measure string) {
	switch {
	case c.Kind == judge.Headroom:
		return "adaptation in a flood", "headroom"
	case c.Kind == judge.Stalls && c.Of == w.Number:
		return "adaptation in a flood", "loss"
	case c.Kind == judge.Stalls:
		return "stalls of " + w.Tasks[c.Of].Name, "loss"
	case c.Kind == judge.Policer:
		return "policer", "loss"
	case c.Kind == judge.Periods:
		return w.routineNames(), "time"
	case c.Kind == judge.Refusals:
		return c.Name, "refused"
	}
	return c.Name, "loss"
}

// Problem says what a check found broken, and by how much.
func (w Task) Problem(c judge.Check) string {
	if c.Runs != nil && c.Kind != judge.Bytes && c.Kind != judge.Export {
		return w.seen(c)
	}
	switch c.Kind {
	case judge.Load:
		return w.overload(c)
	case judge.Bytes:
		return "capacity: " + w.tooLarge(c, c.Value)
	case judge.PolicerLoad, judge.Policer:
		t, packets := w.PolicedAt(w.Number, c.Scope)
		when := map[judge.Scope]string{judge.Budget: "on this traffic", judge.Planned: "with no margin for chance", judge.Lab: "with the smallest packets at line rate"}[c.Scope]
		return fmt.Sprintf("policer: %s, %s samples come in a second, and its limit is %s", when, count(t.Busiest()*float64(packets)), count(t.MaxSamples))
	case judge.Records:
		need := "need a record"
		if w.Traffic.Churns() {
			need += " at once"
		}
		return fmt.Sprintf("table: %s flows %s, %s times the %s that fit", count(c.Value), need, aboveOne(c.Value/c.Limit), count(c.Limit))
	case judge.Export:
		return w.backlog(c)
	case judge.Refusals:
		if c.Scope == judge.Lab {
			return "table: if no flow ends in a FIN, as in UDP, it refuses " + excessive(c, ofFlows)
		}
		return "table: on average it refuses " + excessive(c, ofFlows)
	case judge.Periods:
		if math.IsInf(c.Value, 1) {
			return "time: the worst traffic leaves no time for " + w.routineNames()
		}
		return fmt.Sprintf("time: beside the worst traffic, %s needs %s times its period", w.routineNames(), aboveOne(c.Value))
	case judge.Headroom:
		return "adaptation: under a SYN flood the scan of the table falls behind, and flows are refused"
	case judge.Stalls:
		if c.Of != w.Number {
			return "time: under a SYN flood " + w.Tasks[c.Of].Name + " stalls the memory"
		}
		return "adaptation: under a SYN flood the stalls lose about " + excessive(c, ofPackets)
	}
	when := map[judge.Scope]string{judge.Planned: "under the worst traffic", judge.Given: "on this traffic", judge.Lab: "under " + c.Name}[c.Scope]
	if c.Scope == judge.Lab && w.Link.Load < 1 {
		when += " in a burst at line rate"
	}
	return fmt.Sprintf("time: %s %s loses %s", when, w.fifo(), excessive(c, ofPackets))
}

func (w Task) overload(c judge.Check) string {
	_, kind := w.WorstLoad(c.Of)
	pace := "line rate"
	if w.Link.Load < 1 {
		pace = numeral.Percent(float64(w.Link.Load), 3) + " of " + pace
	}
	what := w.KindFor(w.Number, kind).Name + " at " + pace
	if share := w.RoutinesLoad(w.Number, c.Of); share > 0 {
		what += fmt.Sprintf(", with %s for %s,", numeral.Percent(share, 3), w.routineNames())
	}
	return fmt.Sprintf("time: %s%s load the %s to %s times what it sustains", what, w.beside(), withPart(w.Memories[c.Of]), aboveOne(c.Value))
}

func (w Task) backlog(c judge.Check) string {
	table, leaving := room.Planned(w.Card, w.Number), float64(w.Tasks[w.Number].Export.Rate)
	seconds := table.SecondsToFill(c.Value * leaving)
	lasts := fmt.Sprintf("%.2g s", seconds)
	if minutes := math.Round(seconds / 60); minutes >= 2 {
		lasts = fmt.Sprintf("%s minutes (%s s)", count(minutes), count(seconds))
	}
	return fmt.Sprintf("export: %s records a second end and %s may leave, so the table of %s fills in about %s", number(c.Value*leaving), number(leaving), count(table.Size), lasts)
}

func (w Task) tooLarge(c judge.Check, bytes float64) string {
	return fmt.Sprintf("the state of %s MB does not fit the %s MB of the %s", number(bytes/1e6), number(c.Limit/1e6), withPart(w.Memories[c.Of]))
}

// seen says what the runs of the given traffic showed.
func (w Task) seen(c judge.Check) string {
	switch w.Cause(c) {
	case judge.Periods:
		return fmt.Sprintf("time: %s had not ended when it was next due, %s times", w.routineNames(), count(c.Runs.Overruns))
	case judge.Headroom:
		return "adaptation: while the table was scanned it refused " + excessive(c, ofFlows)
	case judge.Refusals, judge.Export:
		return "table: it refused " + excessive(c, ofFlows)
	case judge.Policer:
		return "policer: it dropped " + excessive(c, ofPackets)
	case judge.Stalls:
		return "adaptation: stalls lost " + excessive(c, ofPackets)
	}
	if 2*c.Runs.Overflows > c.Runs.Lost {
		return fmt.Sprintf("time: the %d-bit hybrid counters overflowed, losing %s", w.Tasks[w.Number].NarrowBits, excessive(c, ofPackets))
	}
	return "time: " + w.fifo() + " lost " + excessive(c, ofPackets)
}

// Doubt says why a check is unproven.
func (w Task) Doubt(c judge.Check) string {
	switch {
	case c.Scope == judge.Lab && c.Kind == judge.Refusals:
		return "no calculation shows that the table has room if no flow ends in a FIN; run it with --end-on-fin off"
	case c.Kind == judge.Export:
		return "nothing shows that records end no faster than they may leave"
	case c.Scope != judge.Given:
		return fmt.Sprintf("the loss under %s is from %.2g to %.2g, and cannot be told from the %g allowed", cmp.Or(c.Name, "the worst traffic"), c.Low, c.High, c.Limit)
	case c.Kind == judge.Periods && c.Runs != nil:
		return fmt.Sprintf("%s took up to %s of its period, and on another seed may not keep up", w.routineNames(), numeral.Percent(c.Runs.LongestRound, 2))
	case c.Runs != nil && c.Value > c.Limit:
		return "it holds on the seeds that the rates were found on, but not on others: " + w.Problem(c)
	case c.Kind == judge.Bytes:
		return "with as many step counts as there may be, " + w.tooLarge(c, c.High)
	case c.Kind == judge.Periods:
		return "no calculation shows that " + w.routineNames() + " keeps up on this traffic"
	case c.Kind == judge.Sight:
		return w.outOfSight(c.Name)
	case c.Kind == judge.Refusals && c.Runs == nil:
		return roomUnknown
	case c.Kind == judge.Refusals:
		return fmt.Sprintf("%s, and %s flows needed a record, too few to show a share of %g", roomUnknown, count(c.Runs.Admitted+c.Runs.Refused), c.Limit)
	case c.Runs == nil && c.Method.Simulated() && c.High <= near*c.Limit:
		return fmt.Sprintf("the FIFO's loss on this traffic may be up to %.2g, and cannot be told from the %g allowed", c.High, c.Limit)
	case c.Runs == nil:
		return lossUnknown
	case c.Runs.Runs < w.LeastRuns(w.Number) && float64(c.Runs.Selected)*c.Limit > enoughToShow:
		return fmt.Sprintf("%s, and with flows this large it would take %d seeds to show it", lossUnknown, w.LeastRuns(w.Number))
	}
	return fmt.Sprintf("%s, and %s packets were selected, too few to show a share of %g", lossUnknown, count(c.Runs.Selected), c.Limit)
}

const (
	lossUnknown = "no calculation covers the FIFO's loss on this traffic"
	roomUnknown = "no calculation shows that the table has room for this traffic's flows"
	// With so many losses allowed, it is not the packets that are too few.
	enoughToShow = 10
	// An interval that ends within so many times its limit is of the traffic itself, and not of a harder one.
	near = 10
)

func (w Task) outOfSight(why string) string {
	switch why {
	case judge.Unseen:
		return w.Tasks[w.Number].Scheme.Name + " can see none of this traffic's flows"
	case judge.Brief:
		return "under churn, tasks are run together only briefly, and with empty tables"
	}
	table, way := room.Given(w.Card, w.Number), "try --traffic churn"
	if w.Traffic.Churns() {
		way = "lengthen --duration"
	}
	return fmt.Sprintf("the traffic lasts %s s, and never reaches the %s; %s", number(table.Span().Seconds()), table.Unreached(), way)
}
