// Package workloads makes the packets that a card is run against.
//
// A [Traffic] describes them: a synthetic [Pattern] over a distribution of
// [Sizes], or a [Trace] read from a capture. Opening it gives a [Stream] of
// batches. A packet in a [Batch] names its flow by a small number, and
// [Flows] holds what is the same for all of a flow's packets, so a key is
// hashed once and memory follows the number of flows, not of packets.
package workloads
