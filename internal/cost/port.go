package cost

// A Port is the card as a scheme's executor sees it. Packets are named by their
// position in the batch being processed, and in increasing order.
type Port interface {
	// Admit offers the card packet i's work on the record or counter with the
	// given hashed address. It reports false if the packet is lost.
	Admit(i int, address uint64, work Work) bool
	// Shed is for a scheme that selects every packet. From packet i on, it counts
	// as lost those that are sure to find the FIFO full, and returns the next.
	Shed(i int) int
	// Unhurried reports that the card has time for every packet of the batch. In
	// place of Admit, the executor may then Charge it for so many jobs of a kind.
	Unhurried() bool
	Charge(jobs int, work Work)
	// Adapt charges the card for a rate adaptation that packet i set off.
	Adapt(i int, sweep Sweep)
	// Unswept is how many evicted records still take up room when packet i arrives.
	Unswept(i int) int
}
