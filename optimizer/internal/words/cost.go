package words

import (
	"fmt"
	"strings"

	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer/internal/bill"
	"github.com/lcsim/lcsim/optimizer/internal/judge"
)

// Overspent says by how much a card's area or power is past its limit.
func Overspent(b bill.Bill, c judge.Check) string {
	take := "take"
	if c.High > c.Low {
		take = "take at least"
	}
	times := threeDigits(c.Value/c.Limit) + " times"
	if c.Value/c.Limit < 1.01 {
		times = "just over"
	}
	if c.Kind == judge.Area {
		return fmt.Sprintf("area: the memories %s %s mm², %s the %g allowed", take, threeDigits(c.Value), times, c.Limit)
	}
	return fmt.Sprintf("power: under %s at line rate the memories %s %s W, %s the %g allowed", b.Stress, take, threeDigits(c.Value), times, c.Limit)
}

// threeDigits writes a larger number as a count.
func threeDigits(v float64) string {
	if v >= 100 {
		return count(v)
	}
	return fmt.Sprintf("%.3g", v)
}

// CostDoubt says why a card's area or power cannot be held against its limit.
func CostDoubt(b bill.Bill, c judge.Check) string {
	if c.Kind == judge.Area {
		return "the area is unknown: " + strings.Join(Lacks(b, true, false), "; ")
	}
	return "the power is unknown: " + strings.Join(Lacks(b, false, true), "; ")
}

// Lacks says, for each memory whose area or power is unknown, which keys of a card file would give it.
func Lacks(b bill.Bill, area, power bool) (list []string) {
	for _, a := range b.Accounts {
		var keys []string
		lacks := func(key string, needed, known bool) {
			if needed && !known {
				keys = append(keys, key)
			}
		}
		lacks("area", area, a.Costs.Area.Known)
		lacks("read-energy", power && a.Activity().Reads > 0, a.Costs.ReadEnergy.Known)
		lacks("write-energy", power && a.Activity().Writes > 0, a.Costs.WriteEnergy.Known)
		lacks("idle-power", power, a.Costs.IdlePower.Known)
		if len(keys) == 0 {
			continue
		}
		what := strings.Join(keys, ", ")
		if a.Memory.FollowsTheLaw() {
			what = "a size, or else " + what
		}
		list = append(list, fmt.Sprintf("the %s lacks %s, which a card file can give", withPart(a.Memory.Unit), what))
	}
	return list
}

// Speeds names those of a task's SRAMs that are much faster than their size allows.
func Speeds(b bill.Bill, task linecard.Task) (list []string) {
	for _, a := range b.Accounts {
		if usual, tooFast := memorycost.TooFast(a.Memory); tooFast && task.Uses(a.Memory.Name) {
			list = append(list, fmt.Sprintf("%s MB of SRAM in %g ns, where about %.2g ns is usual",
				threeDigits(float64(a.Memory.Bytes())/1e6), a.Memory.Part.Spec().Access.Nanoseconds(), usual.Nanoseconds()))
		}
	}
	return list
}
