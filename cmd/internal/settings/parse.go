package settings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/internal/support/suggest"
)

type setter = func(*builder, string) error

// parsed makes a setter from a parser and the field that takes its value.
func parsed[T any](parse func(string) (T, error), field func(*builder) *T) setter {
	return func(b *builder, text string) (err error) {
		*field(b), err = parse(text)
		return err
	}
}

// positive makes a parser refuse 0.
func positive[T ~int64 | ~float64](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		v, err := parse(text)
		if err == nil && v == 0 {
			err = errors.New("must be above 0")
		}
		return v, err
	}
}

func count[T ~int | ~int64 | ~uint64](low, high int64, field func(*builder) *T) setter {
	return parsed(func(text string) (T, error) {
		n, err := hwmodel.ParseCount(text)
		if err == nil && (n < low || n > high) {
			err = fmt.Errorf("must be from %d to %d", low, high)
		}
		return T(n), err
	}, field)
}

func rate(field func(*builder) *hwmodel.Probability) setter {
	return parsed(positive(hwmodel.ParseProbability), field)
}

func duration(field func(*builder) *hwmodel.Time) setter {
	return parsed(positive(parseDuration), field)
}

// parseDuration reads a timeout, a period or the length of a run. Routers take those in
// seconds, up to a few hours, or else in milliseconds.
func parseDuration(text string) (hwmodel.Time, error) {
	const mostSeconds = 7200
	number, err := ParseNumber(text)
	switch {
	case err != nil || number <= 0:
		return hwmodel.ParseTime(text)
	case number > mostSeconds:
		return 0, fmt.Errorf("missing unit; write %sms", strings.TrimSpace(text))
	}
	return 0, fmt.Errorf("missing unit; write %ss", strings.TrimSpace(text))
}

func byteCount(field func(*builder) *hwmodel.Bytes) setter {
	return parsed(positive(hwmodel.ParseBytes), field)
}

// ParseSwitch reads any usual spelling of yes or no.
func ParseSwitch(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "t", "yes", "y", "on", "1", "enable", "enabled":
		return true, nil
	case "false", "f", "no", "n", "off", "0", "disable", "disabled":
		return false, nil
	}
	return false, errors.New("write true or false; yes and no, or on and off, serve too")
}

// ParseNumber reads a finite number with no unit.
func ParseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if strings.Contains(text, ",") {
		return 0, errors.New("takes one value, with a decimal point and no commas")
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, errors.New("not a number")
	}
	return v, nil
}

// between makes a parser refuse what lies outside a range.
func between(parse func(string) (float64, error), low, high float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := parse(text)
		if err == nil && (v < low || v > high) {
			err = fmt.Errorf("must be from %g to %g", low, high)
		}
		return v, err
	}
}

// perSecond reads a rate such as "1000", "10k" or "0.5/s".
func perSecond(text string) (hwmodel.Frequency, error) {
	text = strings.TrimSuffix(strings.TrimSpace(text), "/s")
	for _, unit := range []string{"pps", "Hz"} {
		text = strings.TrimSuffix(text, unit)
	}
	v, err := between(scaledNumber, 1e-3, 1e12)(text)
	return hwmodel.Frequency(v), err
}

// Choose returns the one of the choices that text names, in any letter case. Any
// spelling of yes or no names the choice on or off.
func Choose(text string, choices ...string) (string, error) {
	key := strings.ToLower(strings.TrimSpace(text))
	yes, notSwitch := ParseSwitch(key)
	if notSwitch == nil && !slices.Contains(choices, key) {
		key = map[bool]string{true: "on", false: "off"}[yes]
	}
	switch {
	case slices.Contains(choices, key):
		return key, nil
	case notSwitch == nil || slices.Contains(choices, "on"): // the nearest spelling may well be the opposite
		return "", errors.New("unknown value; choose from " + strings.Join(choices, ", "))
	}
	return "", suggest.Unknown("value", key, choices)
}

// choice makes a flag that takes one of a few words, the first by default.
func choice[T ~string](f Flag, field func(*builder) *T, choices ...T) Flag {
	for _, c := range choices {
		f.Choices = append(f.Choices, string(c))
	}
	if f.Default == "" {
		f.Default = f.Choices[0]
	}
	f.set = parsed(func(text string) (T, error) {
		key, err := Choose(text, f.Choices...)
		return T(key), err
	}, field)
	return f
}

// only restricts a flag to the designs for which why returns "". It depends on
// the flags named.
func (f Flag) only(why func(*builder) string, needs ...string) Flag {
	f.unused, f.Needs = why, needs
	return f
}

// warning has a flag that is without effect draw a warning, in place of an error.
func (f Flag) warning() Flag {
	f.harmless = true
	return f
}

// unless returns the reason if the condition is false.
func unless(condition bool, reason string) string {
	if condition {
		return ""
	}
	return reason
}

// scaledNumber reads a number, which may be written as a count is.
func scaledNumber(text string) (float64, error) {
	if n, err := hwmodel.ParseCount(text); err == nil {
		return float64(n), nil
	}
	if err := numeral.CheckReal(text); err != nil {
		return 0, err
	}
	return ParseNumber(text)
}
