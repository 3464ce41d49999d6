package datapath

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestACoalescerAgreesWithAPlainList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{1, 2, 3, 8} {
		cache, dirty := Coalescer{Size: size}, map[uint64]bool{}
		var recent []uint64
		for range 2000 {
			address, write := random.Uint64N(uint64(2*size)), random.IntN(3) == 0
			held := slices.Contains(recent, address)
			require.Equal(t, held && (!write || dirty[address]), cache.Absorbs(address, write))
			cache.Use(address, write)
			dirty[address] = write || held && dirty[address]
			recent = append(slices.DeleteFunc(recent, func(a uint64) bool { return a == address }), address)
			recent = recent[max(0, len(recent)-size):]
		}
	}
}
