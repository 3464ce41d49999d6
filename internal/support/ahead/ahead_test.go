package ahead

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBuffersComeInOrderAndStayTheReaders(t *testing.T) {
	const fills = 1000
	filled := 0
	q := Start(make([]int, 3), func(buffer *int) bool {
		filled++
		*buffer = filled
		return filled == fills
	})
	for want := 1; want <= fills; want++ {
		require.Equal(t, want, *q.Next())
	}
	q.Stop()
	require.Equal(t, fills, filled)
}

func TestStopEndsAnEndlessFilling(t *testing.T) {
	filled := 0
	q := Start(make([]int, 3), func(*int) bool {
		filled++
		return false
	})
	q.Next()
	q.Stop()
	require.LessOrEqual(t, filled, 3, "no buffer was given back")
}
