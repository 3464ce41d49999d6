// Package hwmodel holds the units that lcsim calculates in, and the links that
// set a line card's time budget.
//
// The budget is the slot: the time between two smallest packets that arrive
// back to back. Time is counted in whole picoseconds, and a link's arrival
// times come from its running bit count, so a slot that is no whole number of
// picoseconds does not drift.
package hwmodel
