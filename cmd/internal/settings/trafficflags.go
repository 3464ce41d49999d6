package settings

import (
	"cmp"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/flowsizes"
	"github.com/lcsim/lcsim/internal/format/texttable"
	"github.com/lcsim/lcsim/internal/support/suggest"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/workloads"
)

const defaultSizes = "pareto:1.1"

var (
	patterns = []string{
		string(workloads.Mix), string(workloads.Churn), string(workloads.Worst), string(workloads.SYNFlood), string(workloads.SingleFlow),
		"alternation", "hot-flows", "trains",
	}
	stresses = map[string]string{"alternation": optimizer.Alternation, "hot-flows": optimizer.HotFlows, "trains": optimizer.Trains}
)

var trafficFlags = group(TrafficGroup,
	Flag{Name: "max-size", Kind: Count, Default: "1000, or the distribution's own end", Help: "the largest flow size, W; larger flows are cut",
		set: count(1, workloads.MaxFlowSize, func(b *builder) *int { return &b.MaxSize })},
	Flag{Name: "traffic", Kind: File, Default: "mix", Help: "mix, churn; a stress: worst, syn-flood, single-flow, alternation, hot-flows, trains; or captures or packet lists (- for standard input)",
		Choices: patterns, set: setTraffic},
	Flag{Name: "flows", Kind: Count, Default: "1e6", Help: "flows in a measurement interval; under churn, alive at once",
		set: count(1, workloads.MaxFlows, func(b *builder) *int64 { return &b.Traffic.Flows }),
	}.only(func(b *builder) string {
		return cmp.Or(synthetic(b), unless(!b.Traffic.Churns() || b.Given["flow-duration"] == "", "the flow rate and --flow-duration already say how many flows are alive"))
	}, "traffic", "flow-duration"),
	choice(Flag{Name: "sizes-format", Help: "how to read the file of --sizes"},
		func(b *builder) *string { return &b.SizeFile.Format }, append([]string{"auto"}, flowsizes.Formats...)...,
	).only(hasSizeFile, "sizes"),
	Flag{Name: "sizes-packet-bytes", Kind: Count, Help: "the file's sizes are bytes, this many to a packet",
		set: count(1, 1<<30, func(b *builder) *int64 { return &b.SizeFile.PacketBytes }),
	}.only(hasSizeFile, "sizes"),
	choice(Flag{Name: "decimal", Help: "the decimal mark of text files that are read"},
		func(b *builder) *texttable.Decimal { return &b.SizeFile.Decimal }, "auto", "point", "comma"),
	Flag{Name: "sizes", Kind: File, Default: defaultSizes, Help: "campus (as measured), pareto:A, uniform:W, tg:W:R, shares (0.2,0.3,0.5) or a file",
		Choices: []string{defaultSizes, "campus", "uniform:50", "tg:50:1000"}, set: setSizes,
	}.only(synthetic, "traffic"),
	Flag{Name: "packets", Kind: Count, Default: "one pass; 2e7 of worst", Help: "packets to run",
		set: count(1, workloads.MaxPackets, func(b *builder) *int64 { return &b.Traffic.Packets })},
	Flag{Name: "flow-rate", Kind: Number, Default: "as many as make up --load", Help: "flows that start in a second",
		set: parsed(perSecond, func(b *builder) *hwmodel.Frequency { return &b.Traffic.FlowRate })}.only(churns, "traffic"),
	Flag{Name: "flow-duration", Kind: Time, Default: "such that --flows are alive", Help: "the time over which a flow's packets are spread",
		set: duration(func(b *builder) *hwmodel.Time { return &b.Traffic.FlowDuration })}.only(churns, "traffic"),
	Flag{Name: "duration", Kind: Time, Default: "what the timeouts need", Help: "the time that is measured, once churn is in its steady state",
		set: duration(func(b *builder) *hwmodel.Time { return &b.Traffic.Duration })}.only(churns, "traffic"),
	Flag{Name: "packet-sizes", Kind: Mix, Default: "all the smallest", Help: "imix, a length (350), or lengths with weights (64:7,594:4,1518:1)", Choices: []string{"imix"},
		set: func(b *builder, text string) (err error) {
			b.Traffic.PacketSizes, err = workloads.ParsePacketSizes(text, b.Card.Link)
			return err
		},
	}.only(func(b *builder) string {
		return cmp.Or(unless(b.Traffic.Trace == nil, "a capture's packets have their own lengths"), unless(!b.Traffic.Steady(), "a stress is made of the smallest packets"))
	}, "traffic"),
	Flag{Name: "burst", Kind: Count, Help: "packets that come at line rate, before the link rests to make up --load",
		set: count(1, 1e9, func(b *builder) *int { return &b.Traffic.Shape.Burst }),
	}.only(func(b *builder) string {
		return cmp.Or(unless(b.Traffic.Trace == nil, "a capture has its own bursts; see --replay"), unless(b.Card.Link.Load < 1, "it needs a --load below 1"))
	}, "traffic", "load"),
	Flag{Name: "train", Kind: Count, Help: "packets of a flow that come back to back",
		set: func(b *builder, text string) error {
			err := count(1, workloads.MaxFlowSize, func(b *builder) *int { return &b.Traffic.Shape.Train })(b, text)
			if b.Traffic.Shape.Train == 1 { // which is no train
				b.Traffic.Shape.Train = 0
			}
			return err
		},
	}.only(func(b *builder) string {
		pattern := b.Traffic.Pattern
		return unless(b.Traffic.Trace == nil && b.Stress == "" && pattern != workloads.SYNFlood && pattern != workloads.SingleFlow, "it needs mix, churn or worst traffic")
	}, "traffic"),
	Flag{Name: "replay", Default: "line-rate", Help: "how a capture is timed", Choices: replays,
		set: func(b *builder, text string) error {
			mode, err := Choose(text, replays...)
			b.Traffic.Recorded = mode == replays[1]
			return err
		},
	}.only(func(b *builder) string {
		return unless(b.Traffic.Trace != nil || strings.EqualFold(b.Given["replay"], replays[0]), "only a capture is replayed; name one with --traffic")
	}, "traffic"),
	Flag{Name: "seed", Kind: Count, Default: "1", Help: "seed of every random draw",
		set: count(0, 999_999_999_999_999, func(b *builder) *uint64 { return &b.Seed })}, // a spreadsheet keeps 15 digits
	Flag{Name: "trials", Kind: Count, Default: "1", Help: "run this many seeds, and give means with confidence intervals",
		set: count(1, optimizer.MaxTrials, func(b *builder) *int { return &b.Trials })},
)

var replays = []string{"line-rate", "recorded"}

func synthetic(b *builder) string {
	return unless(b.Traffic.Trace == nil, "a capture's flows are counted from the file")
}

func churns(b *builder) string { return unless(b.Traffic.Churns(), "it needs --traffic churn") }

func hasSizeFile(b *builder) string {
	return unless(b.Given["sizes"] != "" && !isSizeSpec(b.Given["sizes"]), "it needs a file as --sizes")
}

// isName reports whether text looks like a mistyped name, not like a path.
func isName(text string) bool { return !strings.ContainsAny(text, `/\.`) }

func setTraffic(b *builder, text string) error {
	if key := strings.ToLower(text); slices.Contains(patterns, key) {
		if b.Traffic.Pattern, b.Stress = workloads.Pattern(key), stresses[key]; b.Stress != "" {
			b.Traffic.Pattern = workloads.Worst
		}
		return nil
	}
	trace, err := b.loader.Trace(text, b.Given)
	if errors.Is(err, fs.ErrNotExist) && isName(text) {
		return suggest.Unknown("traffic or file", text, patterns)
	}
	if err != nil {
		return err
	}
	free := b.MaxSize == 0
	b.MaxSize = cmp.Or(b.MaxSize, workloads.DefaultMaxSize)
	b.Traffic, err = trace.Traffic(b.MaxSize)
	for err != nil && free && b.MaxSize < workloads.MaxFlowSize { // a lab's stress may have no small flow
		b.MaxSize *= 10
		b.Traffic, err = trace.Traffic(b.MaxSize)
	}
	summary := trace.Summary()
	b.Warnings = append(b.Warnings, summary.Warnings...)
	if len(summary.Skipped) > 0 {
		b.Warnings = append(b.Warnings, "frames skipped: "+strings.Join(summary.Skipped, "; "))
	}
	return err
}

var (
	shareList = regexp.MustCompile(`^[-+.\d][-+.,;%/\deE ]*$`)
	sizeModel = regexp.MustCompile(`^[a-zA-Z]{2,}:[^/\\]*$`)
)

// IsShareList reports whether a value of --sizes is typed-in shares, whose commas
// part no list.
func IsShareList(text string) bool { return text != "-" && shareList.MatchString(text) }

func isSizeSpec(text string) bool {
	return IsShareList(text) || sizeModel.MatchString(text) || strings.EqualFold(text, "campus")
}

func setSizes(b *builder, text string) (err error) {
	if isSizeSpec(text) {
		b.Traffic.Sizes, err = b.loader.sizes(text, b.MaxSize)
		b.MaxSize = cmp.Or(b.MaxSize, max(len(b.Traffic.Sizes.Shares), workloads.DefaultMaxSize))
		return err
	}
	file, err := b.loader.SizeFile(text, b.SizeFile, b.Given)
	if errors.Is(err, fs.ErrNotExist) && isName(text) {
		_, err = workloads.ParseSizes(text, b.MaxSize)
		return cmp.Or(err, fs.ErrNotExist)
	}
	if err != nil {
		return err
	}
	b.MaxSize = cmp.Or(b.MaxSize, workloads.DefaultMaxSize)
	shares, cut, err := file.Shares(b.MaxSize)
	b.Traffic.Sizes = workloads.Sizes{Shares: shares, Cut: hwmodel.Probability(cut), CutPackets: file.CutPackets(b.MaxSize)}
	b.Warnings = append(b.Warnings, file.Cautions(b.MaxSize)...)
	return err
}
