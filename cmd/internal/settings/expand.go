package settings

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/hwmodel"
)

// MaxValues is the most values that one flag of a sweep takes.
const MaxValues = 1_000_000

var rangeForm = regexp.MustCompile(`^([\d.][^:/\\]*?|1/[^:]*?)\.\.([\d.][^:\\]*)(?::([^:]*))?(?::([^:]*))?$`)

var thousands = regexp.MustCompile(`^0\d\d($|\pL)`)

// Expand returns the values in a comma-separated list of values and ranges:
//
//	1..8            every whole number
//	50ns..200ns:4   four values, evenly spaced
//	1e3..1e6:4:log  four values, evenly spaced in the logarithm
//	0..64:+16       in steps of 16
//
// For --scheme, "all" stands for every built-in scheme, and for the user's own that are named.
func (f *Flag) Expand(list string, own ...string) ([]string, error) {
	if f.Kind == Settings {
		return expandSettings(list, own)
	}
	if f.Name == fromFile && files.Exists(list) || f.Kind == File && IsShareList(list) || f.Kind == Mix && !strings.Contains(list, ";") && strings.Contains(list, ":") {
		return []string{list}, nil
	}
	var values []string
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		more, err := []string{item}, error(nil)
		if m := rangeForm.FindStringSubmatch(item); m != nil && f.measure() != nil {
			more, err = f.expandRange(m[1], m[2], m[3], strings.ToLower(m[4]))
		} else if f.Kind == Name && strings.EqualFold(item, "all") {
			more = slices.Concat(f.Choices, own)
		} else if len(values) > 0 && thousands.MatchString(item) {
			err = errors.New("a comma parts values; write numbers without thousands separators")
		} else if f.Kind != File && f.Kind != Memory && strings.Contains(item, "..") {
			err = errors.New("a range runs between numbers; list names with commas")
		} else if item == "" {
			err = errors.New("the list has an empty place")
		}
		if values = append(values, more...); err == nil && len(values) > MaxValues {
			err = fmt.Errorf("more than %d values", MaxValues)
		}
		if err != nil {
			return nil, &Error{f.Name, list, err}
		}
	}
	return values, nil
}

// A scale reads and writes one kind of value as a number of its base unit.
type scale struct {
	read  func(string) (float64, error)
	write func(float64) string
}

func scaleOf[T ~int64 | ~float64](parse func(string) (T, error), round func(float64) float64, write func(T) string) *scale {
	return &scale{
		read: func(text string) (float64, error) {
			v, err := parse(text)
			return float64(v), err
		},
		write: func(v float64) string { return write(T(round(v))) },
	}
}

// tidy drops the noise of floating point from a step of a range.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 10, 64), 64)
	return v
}

func plain[T ~float64](v T) string { return strconv.FormatFloat(float64(v), 'g', -1, 64) }

// measure returns the flag's scale, or nil if its values are no numbers.
func (f *Flag) measure() *scale {
	switch f.Kind {
	case Count:
		return scaleOf(hwmodel.ParseCount, math.Round, func(n int64) string { return strconv.FormatInt(n, 10) })
	case Share:
		return scaleOf(hwmodel.ParseProbability, tidy, plain)
	case Number:
		return scaleOf(scaledNumber, tidy, plain)
	case Time, Memory:
		if f.Group != CardGroup { // whose times are those of accesses
			return scaleOf(parseDuration, math.Round, hwmodel.Time.String)
		}
		return scaleOf(hwmodel.ParseTime, math.Round, hwmodel.Time.String)
	case Size:
		return scaleOf(hwmodel.ParseBytes, math.Round, hwmodel.Bytes.String)
	case Frequency:
		return scaleOf(hwmodel.ParseFrequency, tidy, hwmodel.Frequency.String)
	case Area:
		return scaleOf(hwmodel.ParseArea, tidy, hwmodel.Area.String)
	case Power:
		return scaleOf(hwmodel.ParsePower, tidy, hwmodel.Power.String)
	case Energy:
		return scaleOf(hwmodel.ParseEnergy, tidy, hwmodel.Energy.String)
	case Link:
		return scaleOf(hwmodel.ParseBitRate, math.Round, hwmodel.BitRate.String)
	}
	return nil
}

func (f *Flag) expandRange(fromText, toText, spacing, mode string) ([]string, error) {
	s := f.measure()
	from, err := s.read(fromText)
	if err != nil {
		return nil, err
	}
	to, err := s.read(toText)
	if err != nil {
		return nil, err
	}
	if spacing == "" && f.Kind == Count {
		spacing = "+1"
	}
	var points float64
	if stepText, stepped := strings.CutPrefix(spacing, "+"); stepped && mode == "" {
		step, err := positive(s.read)(stepText)
		if err != nil {
			return nil, fmt.Errorf("the step: %w", err)
		}
		points = 1 + math.Floor(math.Abs(to-from)/math.Abs(step)*(1+1e-12))
		to = from + math.Copysign(step*(points-1), to-from)
	} else if n, err := hwmodel.ParseCount(spacing); err == nil && n >= 2 && (mode == "" || mode == "log") {
		points = float64(n)
	} else {
		return nil, errors.New("write a range as FROM..TO:POINTS, FROM..TO:POINTS:log or FROM..TO:+STEP, with 2 points or more")
	}
	switch {
	case points > MaxValues:
		return nil, fmt.Errorf("more than %d values", MaxValues)
	case mode == "log" && (from <= 0 || to <= 0):
		return nil, errors.New("a logarithmic range must start and end above 0")
	}
	var values []string
	for i := range int(points) {
		part := float64(i) / max(points-1, 1)
		v := from + part*(to-from)
		if mode == "log" {
			v = from * math.Pow(to/from, part)
		}
		if text := s.write(v); i == 0 || text != values[len(values)-1] { // rounding may repeat one
			values = append(values, text)
		}
	}
	return values, nil
}
