package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/record"
)

// A Front is the Pareto front of the results so far: those that pass, and that no other
// which passes beats. One beats another if it is no worse in any of the Aims, and better
// in one. Rows that tie all stay, so the front of some fronts is that of all their rows.
type Front struct {
	Aims []string // fields
	// Best is the front, in the order of the sweep.
	Best []Member
	// Beaten and Failing hold the aims and the costs of the first rows that are not on it.
	Beaten, Failing []record.Row

	Rows, Failed int64
	Empty        int64    // rows that were left out for an empty aim
	EmptyAims    []string // the aims that were empty in some row
}

// A Member is a result on the front.
type Member struct {
	Result
	scores []float64 // by aim; lower is better
}

// mostOthers bounds the rows that are remembered for a plot, which could show no more.
const mostOthers = 20_000

// CostFields are the fields of a card's cost, and then those of their limits.
var CostFields = []string{"area_mm2", "power_w", "max_area_mm2", "max_power_w"}

// NewFront returns the empty front for a list of fields.
func NewFront(list string) (*Front, error) {
	aims, err := record.ParseColumns(list, false)
	if err != nil {
		return nil, err
	}
	if len(aims) == 0 {
		return nil, errors.New("name some fields, such as l2_error,area_mm2")
	}
	for _, name := range aims {
		if record.Better(name) == "" {
			return nil, fmt.Errorf("%s is neither better when lower nor when higher; lcsim list fields says which fields are", name)
		}
	}
	return &Front{Aims: aims}, nil
}

// Add takes in a result.
func (f *Front) Add(r Result) {
	f.Rows++
	scores, empty := f.score(r.Row)
	switch {
	case len(empty) > 0:
		f.Empty++
		f.EmptyAims = record.Merge(f.EmptyAims, empty)
	case r.CardFailed:
		f.Failed++
		f.remember(&f.Failing, r.Row)
	case slices.ContainsFunc(f.Best, func(m Member) bool { return beats(m.scores, scores) }):
		f.remember(&f.Beaten, r.Row)
	default:
		f.admit(Member{r, scores})
	}
}

// score goes by the digits that are written, so that the front is that of the rows as read back.
func (f *Front) score(row record.Row) (scores []float64, empty []string) {
	const writtenDigits = 15
	for _, name := range f.Aims {
		cell := row.Get(name)
		switch _, isNumber := cell.Float(); {
		case !isNumber:
			empty = append(empty, name)
		case record.Better(name) == record.Higher:
			scores = append(scores, -cell.Digits(writtenDigits))
		default:
			scores = append(scores, math.Abs(cell.Digits(writtenDigits)))
		}
	}
	return scores, empty
}

func beats(a, b []float64) bool {
	for i := range a {
		if a[i] > b[i] {
			return false
		}
	}
	return !slices.Equal(a, b)
}

// admit puts a member in place of those that it beats.
func (f *Front) admit(newcomer Member) {
	var kept []Member
	for _, m := range f.Best {
		if beats(newcomer.scores, m.scores) {
			f.remember(&f.Beaten, m.Row)
		} else {
			kept = append(kept, m)
		}
	}
	f.Best = append(kept, newcomer)
}

func (f *Front) remember(others *[]record.Row, row record.Row) {
	if len(*others) < mostOthers {
		*others = append(*others, row.Only(record.Merge(f.Aims, CostFields)))
	}
}

// Summary says what became of the rows.
func (f *Front) Summary() string {
	kept := int64(len(f.Best))
	text := fmt.Sprintf("the front has %d of %d rows: %d beaten, %d failing", kept, f.Rows, f.Rows-kept-f.Failed-f.Empty, f.Failed)
	if f.Empty > 0 {
		text += fmt.Sprintf(", %d left out for an empty %s", f.Empty, strings.Join(f.EmptyAims, " or "))
	}
	return text
}
