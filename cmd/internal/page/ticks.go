package page

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// spacing returns the share of an axis that a label needs to stand clear.
type spacing func(label string) float64

// upwards is the spacing of a vertical axis.
func upwards(string) float64 { return 0.09 }

// across returns the spacing of a horizontal axis of the given length.
func across(style text.Style, length vg.Length) spacing {
	return func(label string) float64 { return float64(max(style.Width(label)+14, 38) / length) }
}

// ticks returns the densest round marks whose labels stand clear of each
// other, placed between 0 and 1.
func (s scale) ticks(need spacing) []plot.Tick {
	if !s.log {
		return s.evenTicks(s.lo, s.hi, need)
	}
	lo, hi := math.Pow(10, s.lo), min(math.Pow(10, s.hi), math.MaxFloat64)
	if s.hi-s.lo < 1 && lo > tiny/resolution && hi < huge {
		return s.evenTicks(lo, hi, need)
	}
	if s.hi-s.lo < 2.5 {
		if ticks := s.decadeTicks(1, []int{1, 2, 5}); legible(ticks, need) {
			return ticks
		}
	}
	for stride := 1.0; ; stride = roundStep(1.5 * stride) {
		if ticks := s.decadeTicks(int(stride), []int{1}); legible(ticks, need) {
			return ticks
		}
	}
}

// namedTicks marks the named values in its range, but for any whose label would crowd the one before.
func (s scale) namedTicks(names map[float64]string, need spacing) (ticks []plot.Tick) {
	for _, v := range slices.Sorted(maps.Keys(names)) {
		at := s.place(v)
		more := append(ticks, plot.Tick{Value: min(max(at, 0), 1), Label: names[v]})
		if at > -resolution && at < 1+resolution && legible(more, need) {
			ticks = more
		}
	}
	return ticks
}

// evenTicks marks the multiples of a round step between two values.
func (s scale) evenTicks(lo, hi float64, need spacing) []plot.Tick {
	for step := roundStep((hi - lo) / 10); ; step = roundStep(1.5 * step) {
		size := max(math.Abs(lo), math.Abs(hi))
		plain := size < 1e7 && size >= 1e-3
		digits := int(math.Log10(size/step)) + 2
		var ticks []plot.Tick
		for k := math.Ceil(lo/step - 1e-6); k <= hi/step+1e-6; k++ {
			ticks = append(ticks, plot.Tick{Value: min(max(s.place(k*step), 0), 1), Label: number(k*step, digits, plain)})
		}
		if legible(ticks, need) {
			return ticks
		}
		if len(ticks) <= 5 {
			// A longer step might leave one label, so keep the outer two.
			for i := 1; i < len(ticks)-1; i++ {
				ticks[i].Label = ""
			}
			return ticks
		}
	}
}

// decadeTicks labels the given multiples of every stride-th power of ten, and
// adds minor marks where there is room.
func (s scale) decadeTicks(stride int, multiples []int) []plot.Tick {
	span := s.hi - s.lo
	plain := s.lo > -4.01 && s.hi < 5.01
	var ticks []plot.Tick
	for e := int(math.Floor(s.lo)); float64(e) <= s.hi+resolution; e++ {
		for m := 1; m <= 9; m++ {
			at := (float64(e) + math.Log10(float64(m)) - s.lo) / span
			if at < -1e-6 || at > 1+1e-6 {
				continue
			}
			tick := plot.Tick{Value: min(max(at, 0), 1)}
			switch labelled := e%stride == 0 && slices.Contains(multiples, m); {
			case labelled && plain:
				tick.Label = number(float64(m)*math.Pow10(e), 1, true)
			case labelled:
				tick.Label = scientific(float64(m), e)
			case span > 40 || span > 7 && m > 1:
				continue
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// legible reports whether no two labels crowd each other.
func legible(ticks []plot.Tick, need spacing) bool {
	free := math.Inf(-1)
	for _, t := range ticks {
		if t.IsMinor() {
			continue
		}
		half := need(t.Label) / 2
		if t.Value-half < free {
			return false
		}
		free = t.Value + half
	}
	return true
}
