// Package datapath takes jobs through a card's memories. The engine and the
// optimizer's simulations both use it, so they cannot disagree on what a job costs.
//
// A [Layout] places one task's structures in memories, and turns its jobs into
// bursts. A [Station] is one memory and its FIFO during a run, and a [Lane] is
// one task's way through the stations.
package datapath
