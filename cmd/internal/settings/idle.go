package settings

import (
	"cmp"
	"slices"

	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/schemes"
)

// warnOfIdleFlags names the given flags that any design takes, but that change nothing in
// this one. A record repeats its defaults, so those draw no warning when it is read back.
func (b *builder) warnOfIdleFlags(optional []string) {
	name := b.Scheme.Name
	idle := unless(!b.Scheme.Keeps(schemes.External), name+" measures nothing and keeps no counts")
	countersGiven := unless(b.Scheme.RecordBytes > 0 || b.Given["counters"] == "", name+" keeps only counters, and --counters gives their number")
	for _, f := range []struct {
		name    string
		changed bool
		why     string
	}{
		{"state", b.Card.State == linecard.Hybrid, idle},
		{"hybrid-bits", true, idle},
		{"interval", true, idle},
		{"heavy", b.HeavyShare() != linecard.Scoring{}.HeavyShare(), idle},
		{"target-size", b.TargetSize != 1, idle},
		{"tmax", true, cmp.Or(idle, countersGiven)},
		{"key", true, unless(b.Given["record-bytes"] == "", "--record-bytes includes the key")},
		{"estimator", b.Estimator == linecard.Likelihood, unless(b.Scheme.Theory.Refined, name+" has no choice of estimators")},
	} {
		if f.changed && f.why != "" && b.Given[f.name] != "" && !slices.Contains(optional, f.name) {
			b.Warnings = append(b.Warnings, "--"+f.name+" has no effect: "+f.why)
		}
	}
}
