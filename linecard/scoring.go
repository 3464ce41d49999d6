package linecard

import "github.com/lcsim/lcsim/hwmodel"

// Scoring says how a run's accuracy is measured. It changes nothing on the card.
type Scoring struct {
	// Heavy is the share of the packets from which a flow is a heavy hitter; 0 for 0.01%.
	Heavy hwmodel.Probability
	// Estimator is that of the flow-size distribution; "" for Closed.
	Estimator Estimator
	// ErrorSize is the k whose θ̂k gets a standard error; 0 for 1.
	ErrorSize int
	// AllFlows holds the estimates against every flow, and not only against those
	// that the scheme can see. Schemes that see different flows can then be compared.
	AllFlows bool
	// NoReference says that Answer.Reference will not be read. It may then be left at 0, which spares a draw for every flow.
	NoReference bool
}

// An Estimator is a way from a scheme's records or counters to the flow-size distribution.
type Estimator string

// The estimators. A scheme that has no usable closed form takes Likelihood for both.
const (
	Closed     Estimator = "closed"     // unbiased, and so sometimes negative
	Likelihood Estimator = "likelihood" // the likeliest shares that are not negative
)
