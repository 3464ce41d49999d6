package optimizer

import (
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/workloads"
)

// cautions warns of what the plan's figures do not show.
func (s *solver) cautions() {
	p := s.plan.Chosen.Params
	if s.Policy == Traffic {
		s.warn("these rates were found on this traffic and seed, and may fail on others")
	}
	if s.plan.Evidence > s.MaxLoss*slack && (s.Policy == Traffic || !s.time.allFlat()) {
		s.warn("the runs behind these rates would show a loss only down to %.2g, not the %g asked for", s.plan.Evidence, s.MaxLoss)
	}
	for _, m := range s.time.memories {
		spec := m.Part.Spec()
		if spec.Kind == memory.KindBanked && !spec.Validated && spec.Source != "" {
			s.warn("the model of %s was not checked against a cycle-level simulator", spec.Name)
		}
		for _, note := range spec.Notes {
			s.warn("%s: %s", spec.Name, note)
		}
	}
	if trace := s.Traffic.Trace; trace != nil {
		switch summary := trace.Summary(); {
		case s.Scheme.Sees == workloads.SYNFlows && summary.SYNFlows == 0:
			s.warn("the capture has no SYN, so %s sees nothing in it; try fs, sh or ps", s.Scheme.Name)
		case s.Scheme.Sees == workloads.SYNFlows && summary.SYNPackets > summary.SYNFlows+summary.SYNFlows/100:
			s.warn("%d SYNs repeat an earlier one of their flow; %s samples each afresh, which biases its estimates", summary.SYNPackets-summary.SYNFlows, s.Scheme.Name)
		case s.Scheme.Sees == workloads.TCPFlows && summary.TCPFlows == 0:
			s.warn("the capture has no TCP, so %s sees nothing in it; try fs, sh or ps", s.Scheme.Name)
		}
	}
	const crowded = 0.1 // flows per counter
	if s.Scheme.Sketch && s.Scheme.RecordBytes > 0 && s.plan.Alpha > crowded {
		s.warn("the bound and the size estimate of %s assume a sketch without collisions, but this one has %.3g flows per counter", s.Scheme.Name, s.plan.Alpha)
	}
	if s.IdleTimeout > 0 {
		s.warn("expiry splits flows into several records, so estimated sizes and flow counts describe those pieces")
	}
	if !s.Scheme.Adaptive || !s.plan.WithinBudget() {
		return
	}
	if s.Card.Adaptation == linecard.Stall {
		s.warn("each adaptation stalls the card, so traffic that fills the cache loses packets")
	} else if need := s.time.headroom(p); need > mostHeadroom {
		s.warn("under a SYN flood no headroom lets the background sweep keep up, so flows would be refused; lower pstart")
	} else if need > float64(p.Headroom)*slack {
		s.warn("under a SYN flood the background sweep needs a headroom of %.3g, so flows may be refused", need)
	}
}
