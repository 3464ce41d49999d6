// Package schemes defines the flow-measurement schemes.
//
// A [Scheme] declares what the optimizer must know: its parameters, the memory
// accesses on each of its worst-case paths, how it fills its table, and its
// Cramér-Rao bound. Its [Executor] then really runs it, packet by packet. For
// each packet that it selects, the executor asks the card to admit the work, and
// changes its state only if the card agrees. Package linecard does the running.
//
// The sources are Tune and Veitch, "Fisher Information in Flow Size
// Distribution Estimation" (2011) and "OFSS: Skampling for the Flow Size
// Distribution" (2014), and Cohen, Duffield, Kaplan, Lund and Thorup,
// "Algorithms and Estimators for Accurate Summarization of Internet Traffic".
package schemes
