// Package linecard runs one scheme on one card against the clock.
//
//	link ──► select ──► FIFO ──► memory ──► table or counters ──► export ──► estimate
//
// Selecting is free. A selected packet becomes a job, which waits in the FIFO of
// each memory that it needs, and is lost if one of them is full. A lost packet
// changes no state, so overload shows as bias in the estimates, as it would in
// silicon. [Run] returns what happened; package optimizer chooses the rates
// beforehand and gives the verdict.
package linecard
