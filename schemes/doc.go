// Package schemes defines the flow-measurement schemes, and has all that it takes
// to write another.
//
// A [Scheme] has two halves. Its [Declaration] gives the [Structure]s that it
// keeps, the [Job]s that selected packets do on them, and the [Stress]es that
// are hardest on it; the optimizer works from that alone. Its [Executor] really
// runs it, packet by packet: for each packet that it selects, it asks the card's
// [Port] to admit the job, and changes its state only if the card agrees. Package
// linecard does the running, and package schemetest holds the executor to the
// declaration. The module in examples/sketch is a whole scheme.
//
// The building blocks are:
//
//   - for rows of counters, [Config.IndependentRows], [Config.CounterRows],
//     [Together], [NewRowHashes], [Env.LargestCount] and [CountersInUse];
//   - for a flow table with chains, timeouts and eviction, [Config.FlowTable]
//     and [NewTable];
//   - for records that the scheme places by itself, a structure of the kind [Slots];
//   - for sampling, [NewSampler] and [Env.Rand].
//
// An executor estimates single flows by emitting records, by being a [Sizer], or
// both. The files countmin.go, countsketch.go, multistage.go, hashpipe.go and
// elastic.go use nothing that is not exported, so they serve as examples too.
//
// The sources are Tune and Veitch, "Fisher Information in Flow Size
// Distribution Estimation" (2011) and "OFSS: Skampling for the Flow Size
// Distribution" (2014), and Cohen, Duffield, Kaplan, Lund and Thorup,
// "Algorithms and Estimators for Accurate Summarization of Internet Traffic".
package schemes
