package room

import (
	"math"

	"github.com/lcsim/lcsim/schemes"
)

// Records that wait in the table for their turn to be exported.

// HoldsExport reports whether they do, under churn, which goes on until a backlog has filled the table.
func (table Table) HoldsExport() bool {
	return table.task.Export.HoldRate() > 0 && table.card.Traffic.Churns()
}

// ExportLoad is the records that end in a second, over those that may leave; 0 if none waits.
func (table Table) ExportLoad(p schemes.Params) float64 {
	if !table.HoldsExport() {
		return 0
	}
	_, perSecond := table.Churned(p)
	return perSecond / float64(table.task.Export.Rate)
}

// Backlog is the number of waiting records that is passed with a negligible part of the chance allowed.
//
// By Kingman's bound, a queue of Poisson arrivals at a steady server passes n with a chance of at most
// exp(−2·(1 − load)·n). Arrivals that are more dispersed lengthen it in proportion, and a flow
// brings at most one record for each timeout of its life.
func (table Table) Backlog(p schemes.Params) float64 {
	const negligible = 0.01
	load := table.ExportLoad(p)
	if load == 0 {
		return 0
	}
	life := table.card.Traffic.FlowDuration.Seconds()
	ofOneFlow := math.Ceil(life / table.task.Timeout().Seconds())
	dispersion := ofOneFlow * table.Dispersion(load*float64(table.task.Export.Rate)*life)
	return dispersion * -math.Log(negligible*table.task.MaxLoss) / (2 * max(1-load, 0))
}

// SecondsToFill is how long an empty table lasts if so many records are opened in a second, and fewer may
// leave. None leaves until the first have timed out.
func (table Table) SecondsToFill(perSecond float64) float64 {
	t, size := table.task, float64(table.Size)
	leaving, kept := float64(t.Export.Rate), t.Timeout().Seconds()
	if table.Fills() {
		kept = table.Mean(t.Params) / perSecond
	}
	return max(size/perSecond, (size-leaving*kept)/(perSecond-leaving))
}
