package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/workloads"
)

// writePcap writes the traffic, if that was asked for. A stress is then played back.
func (a *app) writePcap(ctx context.Context, o *record.Outcome) error {
	if a.targets["pcap"] == nil {
		return nil
	}
	d := o.Final()
	lab, err := labFor(d)
	if err != nil {
		return err
	}
	write := func(out io.Writer) error {
		if err := d.Traffic.WritePcap(ctx, out, d.Card.Link, lab, d.Seed); err != nil {
			return a.flagError("pcap", err)
		}
		return nil
	}
	if !d.Traffic.Steady() {
		return write(a.targets["pcap"])
	}
	copied, err := os.CreateTemp("", "lcsim-*.pcap") // the target may be a pipe
	if err != nil {
		return err
	}
	defer os.Remove(copied.Name())
	defer copied.Close()
	if err := write(io.MultiWriter(a.targets["pcap"], copied)); err != nil {
		return err
	}
	return a.playBack(ctx, o, copied.Name())
}

// labFor works out from a scheme's declaration how real packets can take its costliest path.
func labFor(d *linecard.Design) (workloads.Lab, error) {
	declared, err := d.Scheme.Declaration(d.Pipeline().Tasks[0].Config)
	if err != nil {
		return workloads.Lab{}, err
	}
	costliest := declared.Stresses[0]
	lab := workloads.Lab{FIN: costliest.FIN, NewFlows: costliest.NewFlows}
	lab.Records = max(1, int(float64(d.Card.Tmax)*float64(1-d.Params.Headroom))) // more would set off an adaptation
	if declared.Flood() > 0 {                                                    // so packets cost less until their flow has a record
		lab.Opens = d.Scheme.Admits(d.Params, workloads.Sizes{Shares: []float64{1}})
	}
	if declared.WholeFlows {
		lab.FlowShare = costliest.Selected()
	}
	if d.Params.Classes > 1 { // flows of one class all own their counters
		lab.FlowShare = 1 / hwmodel.Probability(d.Params.Classes)
	}
	return lab, nil
}

// playBack warns if a task loses clearly less of a written stress than of the stress itself.
func (a *app) playBack(ctx context.Context, o *record.Outcome, path string) error {
	// A count of a hundred losses is good to a tenth, so a fifth less is no chance.
	const fewestLost, clearlyLess = 100, 0.8
	loader := settings.NewLoader()
	defer loader.Close()
	written, err := loader.Build(settings.Values{"traffic": path})
	if err != nil {
		return err
	}
	for _, task := range o.All() {
		d := *task.Final()
		d.Traffic.Packets = written.Traffic.Trace.Summary().IPPackets
		stress, err := linecard.Run(ctx, d, linecard.Options{TimingOnly: true})
		if err != nil {
			return err
		}
		d.Traffic = written.Traffic
		capture, err := linecard.Run(ctx, d, linecard.Options{TimingOnly: true})
		if err != nil {
			return err
		}
		if stress.Lost >= fewestLost && capture.Loss() < clearlyLess*stress.Loss() {
			a.warn(fmt.Sprintf("%s loses %s of the capture, and %s of the stress: real packets of these flows do not all take its costliest path, or not within so few --packets",
				d.Pipeline().Tasks[0].Name, numeral.Percent(float64(capture.Loss()), 3), numeral.Percent(float64(stress.Loss()), 3)))
		}
	}
	return nil
}
