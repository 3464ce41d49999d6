package settings

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/linecard"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

var schemeFlags = group(SchemeGroup,
	Flag{Name: "scheme", Kind: Name, Default: "ds", Help: "see lcsim list schemes", Choices: SchemeNames(),
		set: setScheme},
	choice(Flag{Name: "policy", Help: "how rates that are not given are chosen"},
		func(b *builder) *optimizer.Policy { return &b.Policy }, optimizer.Safe, optimizer.Limit, optimizer.Traffic),
	Flag{Name: "max-loss", Kind: Share, Default: "1e-6", Help: "the most packets lost, and flows refused, as a share",
		set: rate(func(b *builder) *hwmodel.Probability { return &b.MaxLoss })},
	Flag{Name: "strict", Kind: Switch, Help: "choose rates that pass every stress, and have --check pass only the verdict feasible",
		set: parsed(ParseSwitch, func(b *builder) *bool { return &b.Strict })},
	rateParam(schemes.PF, "flow or SYN sampling rate"),
	rateParam(schemes.PP, "packet sampling rate"),
	rateParam(schemes.PBase, "the share of packets that a hybrid processes"),
	rateParam(schemes.PStart, "first sampling rate of an adaptive or hybrid scheme"),
	rateParam(schemes.Mu, "what an adaptation multiplies the rate by"),
	choice(Flag{Name: "adaptation", Help: "when an adaptation scans the table"},
		func(b *builder) *linecard.Adaptation { return &b.Card.Adaptation }, linecard.Background, linecard.Stall,
	).only(uses(schemes.Mu), "scheme"),
	rateParam(schemes.Headroom, "the share of the cache kept free for a background scan").only(func(b *builder) string {
		if why := uses(schemes.Headroom)(b); why != "" {
			return why
		}
		return unless(b.Card.Adaptation == linecard.Background, "a stall needs no headroom")
	}, "scheme", "adaptation"),
	Flag{Name: "classes", Kind: Count, Default: "chosen", Help: "ESk's priority classes, L",
		set: count(1, schemes.MaxClasses, func(b *builder) *int { return &b.Params.Classes }),
	}.only(uses(schemes.Classes), "scheme"),
	Flag{Name: "rows", Kind: Count, Default: "the scheme's own", Help: "rows of a sketch, or stages of msf and hashpipe",
		set: func(b *builder, text string) error {
			if err := count(1, schemes.MaxRows, func(b *builder) *int { return &b.Params.Rows })(b, text); err != nil {
				return err
			}
			return b.Scheme.Validate(b.Params)
		},
	}.only(uses(schemes.Rows), "scheme"),
	Flag{Name: "heavy", Kind: Share, Default: "0.01%", Help: "the share of the packets that makes a flow a heavy hitter",
		set: rate(func(b *builder) *hwmodel.Probability { return &b.Heavy }),
	}.only(measuresFlows, "traffic"),
	Flag{Name: "epsilon", Kind: Number, Default: "chosen", Help: "SGS's ε, in place of --pp",
		set: func(b *builder, text string) error {
			if b.Params.PP != 0 {
				return errors.New("it sets pp, so do not give both")
			}
			epsilon, err := between(ParseNumber, 0, 1e5)(text)
			b.Params.PP = hwmodel.Probability(1 / (1 + epsilon*epsilon))
			return err
		},
	}.only(uses(schemes.Beta), "scheme"),
	Flag{Name: "beta", Kind: Number, Default: "1", Help: "SGS's β",
		set: parsed(between(ParseNumber, 0.5, 1), func(b *builder) *float64 { return &b.Params.Beta }),
	}.only(uses(schemes.Beta), "scheme"),
	toggle("positions", "where SGS gets a packet's place in its flow: from its sketch, or known, as the paper evaluates it", "sketch", "known",
		func(b *builder) *bool { return &b.Params.KnownPositions }).only(uses(schemes.Beta), "scheme"),
	choice(Flag{Name: "estimator", Default: "closed; likelihood for compare", Help: "of the flow-size distribution, where a scheme has both"},
		func(b *builder) *linecard.Estimator { return &b.Estimator }, linecard.Closed, linecard.Likelihood,
	).only(measuresFlows, "traffic"),
	choice(Flag{Name: "seq", Default: "perfect; infer for a capture", Help: "how sequence numbers are used"},
		func(b *builder) *schemes.SeqMode { return &b.Params.Seq }, schemes.SeqPerfect, schemes.SeqInfer, schemes.SeqOff,
	).only(uses(schemes.Seq), "scheme"),
	Flag{Name: "target-size", Kind: Count, Default: "1", Help: "the flow size that the bound and α* are for",
		set: count(1, workloads.MaxFlowSize, func(b *builder) *int { return &b.TargetSize })},
	Flag{Name: "ppr", Kind: Share, Help: "set the rates so that this share of packets is processed",
		set: rate(func(b *builder) *hwmodel.Probability { return &b.PPR }),
	}.only(normalizes, "scheme"),
	Flag{Name: "esr", Kind: Share, Help: "set the rates so that this share of packets reaches a record",
		set: rate(func(b *builder) *hwmodel.Probability { return &b.ESR }),
	}.only(normalizes, "scheme"),
)

const defaultQuery = "top:64"

var recordFlags = group(RecordGroup,
	Flag{Name: "query", Default: defaultQuery, Help: "subpopulations: all, top:N, smallest:X%, port:N, proto:udp, prefix:10.0.0.0/8",
		set: setQueries}.only(keepsRecords, "scheme", "traffic"),
	Flag{Name: "interval", Kind: Time, Help: "read the table or sketch out and clear it this often, in trace time",
		set: duration(func(b *builder) *hwmodel.Time { return &b.Interval })}.only(measuresFlows, "traffic"),
	Flag{Name: "idle-timeout", Kind: Time, Help: "end a record that is idle this long",
		set: duration(func(b *builder) *hwmodel.Time { return &b.IdleTimeout })}.only(expiresRecords, "scheme", "traffic"),
	Flag{Name: "active-timeout", Kind: Time, Help: "end a record this long after it was opened",
		set: duration(func(b *builder) *hwmodel.Time { return &b.ActiveTimeout })}.only(expiresRecords, "scheme", "traffic"),
	Flag{Name: "ageing", Kind: Time, Default: "a tenth of the shorter timeout", Help: "the period of the scan that ends records whose time is up",
		set: duration(func(b *builder) *hwmodel.Time { return &b.Ageing }),
	}.only(func(b *builder) string {
		return unless(b.IdleTimeout+b.ActiveTimeout > 0, "it needs --idle-timeout or --active-timeout")
	}, timeoutFlags...),
	toggle("end-on-fin", "whether a FIN or RST ends its record at once", "on", "off",
		func(b *builder) *bool { return &b.IgnoreFIN }).only(func(b *builder) string {
		return unless(b.IdleTimeout > 0, "FINs end records only beside --idle-timeout")
	}, timeoutFlags...).warning(),
	toggle("when-full", "what a full table does: refuse a new flow, or evict the longest-idle record", "refuse", "evict",
		func(b *builder) *bool { return &b.Evict }).only(func(b *builder) string {
		return cmp.Or(keepsRecords(b), unless(b.Scheme.Keeps(schemes.FlowTable) && !b.Scheme.Uses(schemes.Mu), b.Scheme.Name+" makes room by itself"))
	}, "scheme", "traffic"),
	Flag{Name: "max-samples", Kind: Number, Help: "selected packets per second that a policer lets through, such as 100k",
		set: parsed(perSecond, func(b *builder) *hwmodel.Frequency { return &b.MaxSamples })},
	Flag{Name: "export-rate", Kind: Number, Help: "records per second that may leave the card",
		set: parsed(perSecond, func(b *builder) *hwmodel.Frequency { return &b.Export.Rate })}.only(keepsRecords, "scheme", "traffic"),
	choice(Flag{Name: "export-control", Help: "how expired records are sampled to that rate; or hold, to have them wait in the table"},
		func(b *builder) *linecard.Controller { return &b.Export.Controller }, linecard.RootFinding, linecard.Conservative, linecard.Aggressive, linecard.Hold,
	).only(limitsExport, exportFlags...),
	exportFlag(Flag{Name: "export-window", Kind: Time, Default: "100 records' time", Help: "the export controller's window",
		set: duration(func(b *builder) *hwmodel.Time { return &b.Export.Window })}),
	exportFlag(Flag{Name: "export-sigma", Kind: Number, Default: "0", Help: "standard deviations by which to aim below the export target",
		set: parsed(between(ParseNumber, 0, 10), func(b *builder) *float64 { return &b.Export.Compensation })}),
	exportFlag(toggle("export-emergency", "raise the threshold within a window that is over its target", "on", "off",
		func(b *builder) *bool { return &b.Export.NoEmergency })),
	exportFlag(toggle("export-sampler", "how records are drawn", "quasi-random", "independent",
		func(b *builder) *bool { return &b.Export.Independent })),
)

// SchemeNames lists the built-in schemes.
func SchemeNames() (names []string) {
	for _, s := range schemes.All() {
		names = append(names, s.Name)
	}
	return names
}

func setScheme(b *builder, text string) error {
	s, err := b.loader.Scheme(text)
	if err != nil {
		return err
	}
	b.Scheme = s
	if b.Given["counter-bits"] == "" {
		b.Card.CounterBits = cmp.Or(s.CounterBits, b.Card.CounterBits)
	}
	return nil
}

func rateParam(name schemes.Param, help string) Flag {
	return Flag{Name: string(name), Kind: Share, Default: "chosen", Help: help, set: func(b *builder, text string) error {
		value, err := positive(hwmodel.ParseProbability)(text)
		if err != nil {
			return err
		}
		b.Params = b.Params.With(name, value)
		return b.Scheme.Validate(b.Params)
	}}.only(uses(name), "scheme")
}

func uses(name schemes.Param) func(*builder) string {
	return func(b *builder) string {
		if b.Scheme.Uses(name) {
			return ""
		}
		own := "no parameters"
		if len(b.Scheme.Params) > 0 {
			own = "--" + strings.ReplaceAll(strings.Trim(fmt.Sprint(b.Scheme.Params), "[]"), " ", ", --")
		}
		return fmt.Sprintf("%s does not use it; it takes %s", b.Scheme.Name, own)
	}
}

func normalizes(b *builder) string {
	_, _, ok := b.Scheme.PacketRates(schemes.Params{PF: 1, PP: 1, Beta: 1}, workloads.Sizes{Shares: []float64{1}})
	return unless(ok, b.Scheme.Name+" has no fixed sampling rate to set")
}

func measuresFlows(b *builder) string {
	return unless(!b.Traffic.Steady(), strings.ToLower(b.Given["traffic"])+" traffic tests timing alone, and makes no flow records")
}

func keepsRecords(b *builder) string { return cmp.Or(measuresFlows(b), hasRecords(b)) }

func expiresRecords(b *builder) string {
	return cmp.Or(keepsRecords(b), unless(b.Scheme.Keeps(schemes.FlowTable), b.Scheme.Name+" keeps no times in its records; clear them with --interval"))
}

// The flags that decide whether records time out, and whether their export is limited.
var (
	timeoutFlags = []string{"scheme", "traffic", "idle-timeout", "active-timeout"}
	exportFlags  = append([]string{"export-rate"}, timeoutFlags...)
)

func limitsExport(b *builder) string {
	return unless(b.Export.Rate > 0 && b.IdleTimeout+b.ActiveTimeout > 0, "the controller works on expired records, so it needs --export-rate and --idle-timeout")
}

// exportFlag restricts a flag to designs that sample their expired records.
func exportFlag(f Flag) Flag {
	return f.only(func(b *builder) string {
		return cmp.Or(limitsExport(b), unless(b.Export.HoldRate() == 0, "--export-control hold samples nothing"))
	}, append([]string{"export-control"}, exportFlags...)...)
}

// toggle makes a flag whose second word sets a field.
func toggle(name, help, usual, other string, field func(*builder) *bool) Flag {
	return Flag{Name: name, Default: usual, Help: help, Choices: []string{usual, other}, set: parsed(func(text string) (bool, error) {
		word, err := Choose(text, usual, other)
		return word == other, err
	}, field)}
}

func setQueries(b *builder, text string) error {
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' }) {
		if _, err := ParseNumber(part); err == nil {
			return errors.New("a comma parts queries; write numbers without thousands separators, and with a decimal point")
		}
		q, err := linecard.ParseQuery(part)
		if err != nil {
			return err
		}
		b.Queries = append(b.Queries, q)
	}
	return nil
}
