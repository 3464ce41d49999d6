package vcd

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func dump(t *testing.T, trace *Trace) string {
	var b strings.Builder
	err := trace.Dump(&b)
	require.NoError(t, err)
	return b.String()
}

// replay reads a dump back into each name's value at every picosecond.
func replay(t *testing.T, text string) map[string][]int64 {
	number := func(s string, base int) int64 {
		n, err := strconv.ParseInt(s, base, 64)
		require.NoError(t, err)
		return n
	}
	names, values, waves := map[string]string{}, map[string]int64{}, map[string][]int64{}
	now := int64(-1)
	for line := range strings.Lines(text) {
		switch f := strings.Fields(line); {
		case f[0] == "$var":
			require.NotContains(t, names, f[3])
			names[f[3]] = f[4]
		case line[0] == '#':
			next := number(f[0][1:], 10)
			require.Greater(t, next, now)
			for ; now >= 0 && now < next; now++ {
				for code, v := range values {
					waves[names[code]] = append(waves[names[code]], v)
				}
			}
			now = next
		case line[0] == 'b':
			values[f[1]] = number(f[0][1:], 2)
		case line[0] != '$':
			values[f[0][1:]] = number(line[:1], 2)
		}
	}
	return waves
}

func TestDumpMatchesCountingSpans(t *testing.T) {
	const from, until, signals = 100, 600, 60
	for _, limit := range []int{MaxEvents, 1000} {
		rng := rand.New(rand.NewPCG(1, 2))
		trace := New(from, until)
		trace.limit = limit
		var want [signals][800]int64
		for range 2000 {
			i := rng.IntN(signals)
			declare, top := trace.Wire, int64(1)
			if i%2 == 0 {
				declare, top = trace.Counter, 1<<30
			}
			start := rng.IntN(700)
			end := start + rng.IntN(60) - 5
			trace.Span(declare(fmt.Sprint("card.unit", i%7), fmt.Sprint("s", i)), Picoseconds(start), Picoseconds(end))
			require.LessOrEqual(t, len(trace.events), limit)
			for at := start; at < end; at++ {
				want[i][at] = min(want[i][at]+1, top)
			}
		}
		cut := limit != MaxEvents
		text := dump(t, trace)
		assert.Equal(t, text, dump(t, trace))
		assert.Equal(t, cut, trace.Truncated())
		assert.Equal(t, cut, trace.until < until)
		assert.Equal(t, cut, strings.Contains(text, "cut short"))
		assert.Greater(t, trace.until, Picoseconds(from+50))
		waves := replay(t, text)
		for i := range want {
			assert.Equal(t, want[i][from:trace.until], waves[fmt.Sprint("s", i)], "signal %d", i)
		}
	}
}

func TestCoincidingEdgesTakeNoRoom(t *testing.T) {
	trace := New(0, 4)
	trace.limit = 16
	s := trace.Counter("a", "n")
	for range 1000 {
		trace.Span(s, 1, 3)
	}
	assert.False(t, trace.Truncated())
	assert.Equal(t, []int64{0, 1000, 1000, 0}, replay(t, dump(t, trace))["n"])
}

func TestOddInput(t *testing.T) {
	trace := New(-5, -9)
	trace.Span(trace.Wire("", "a $end\nb"), -7, 7)
	text := dump(t, trace)
	assert.Contains(t, text, "$scope module _ $end\n$var wire 1 A a__end_b $end\n")
	assert.True(t, strings.HasSuffix(text, "#0\n$dumpvars\n0A\n$end\n"), text)

	trace = New(0, 9)
	trace.Span(0, 1, 2)
	trace.Span(3, 1, 2)
	assert.NotContains(t, dump(t, trace), "#1")
}

func TestWriteError(t *testing.T) {
	r, w := io.Pipe()
	require.NoError(t, r.Close())
	err := New(0, 1).Dump(w)
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}
