package schemes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/cost"
	"github.com/lcsim/lcsim/workloads"
)

// A Scheme is one way of measuring flows. It needs a Name, Declare and New.
type Scheme struct {
	Name    string
	Aliases []string
	Summary string
	Params  []Param
	// Defaults holds the values of parameters that are no rates, for when they are not given.
	Defaults Params
	Sees     workloads.Class

	// Declare says what the scheme keeps and does. It is called with all sorts of
	// rates, 0 included, and only the stresses' chances may depend on them.
	Declare func(Config) Declaration
	// New returns an executor with empty state, which keeps to the declaration.
	New    func(Env) Executor
	Theory Theory

	// RecordBytes is the size of a flow record with an IPv4 key, or 0 if the
	// scheme emits no records.
	RecordBytes hwmodel.Bytes
	// MostRows, if set, is a lower limit on its Rows than MaxRows.
	MostRows int
	// CounterBits, if set, is the width of its counters where none is asked for.
	CounterBits int
	// CountersPerRecord, if set, shares a given memory out so, in place of one for one.
	CountersPerRecord int
	// FilledBy is the rate that decides how many flows get a record.
	FilledBy Param
	// BestLoad, if set, finds the flows per counter that best estimate θk: α*.
	BestLoad func(theta []float64, k int) (float64, error)
	// Relief names a relative that does not process every packet.
	Relief string

	// Deprecated: Use Declaration.Stresses. The built-in schemes fill in this
	// field and those below from their declarations, and nothing reads them.
	Paths []Path
	// Deprecated: Use Declaration.WholeFlows.
	ByHash bool
	// Deprecated: Look for a single entry in Declaration.Jobs.
	EvenCost bool
	// Deprecated: Use Structure.Fast.
	RecordsIn cost.Store
	// Deprecated: Use Keeps(Array), Declaration.Adapts and Keeps(Log).
	Sketch, Adaptive, Steps bool

	needsSeq bool
}

// Uses reports whether the scheme has the parameter.
func (s *Scheme) Uses(name Param) bool { return slices.Contains(s.Params, name) }

// Keeps reports whether the scheme has a structure of a kind.
func (s *Scheme) Keeps(kind Kind) bool {
	d, err := s.Declaration(Config{Records: 1, Counters: 1, CounterBits: 1})
	return err == nil && d.Find(kind) >= 0
}

// RecordSize is the bytes of a flow record in a configuration.
func (s *Scheme) RecordSize(c Config) hwmodel.Bytes {
	own := max(s.RecordBytes-IPv4Key, 0) + cmp.Or(c.KeyBytes, IPv4Key)
	if c.Timeout() > 0 {
		own += timestampBytes
	}
	return cmp.Or(c.RecordBytes, own)
}

// Declaration returns what the scheme declares for a configuration, or why the
// scheme is incomplete.
func (s *Scheme) Declaration(c Config) (Declaration, error) {
	if err := s.complete(); err != nil {
		return Declaration{}, err
	}
	c.Params, c.KeyBytes = s.WithDefaults(c.Params), cmp.Or(c.KeyBytes, IPv4Key)
	c.RecordBytes = s.RecordSize(c)
	d := s.Declare(c)
	if err := d.check(s.Params); err != nil {
		return Declaration{}, fmt.Errorf("the scheme %s is incomplete: %w", s.Name, err)
	}
	return d, nil
}

func (s *Scheme) complete() error {
	switch {
	case s.Name == "":
		return errors.New("a scheme needs a Name")
	case s.Declare == nil:
		return fmt.Errorf("the scheme %s is incomplete: it needs a Declare function", s.Name)
	case s.New == nil:
		return fmt.Errorf("the scheme %s is incomplete: it needs a New function", s.Name)
	}
	return nil
}

// Start returns an executor with empty state. Every parameter of the scheme
// must be set or have a default, but for Headroom and Seq.
func (s *Scheme) Start(env Env) (Executor, error) {
	if err := cmp.Or(s.complete(), s.Validate(env.Params)); err != nil {
		return nil, err
	}
	env.Params = s.WithDefaults(env.Params)
	given := env.given()
	for _, name := range s.Params {
		if name != Headroom && name != Seq && !slices.Contains(given, name) {
			return nil, fmt.Errorf("%s needs a value for %s", s.Name, name)
		}
	}
	executor := s.New(env)
	if executor == nil {
		return nil, fmt.Errorf("the scheme %s is incomplete: its New function returned nil", s.Name)
	}
	return executor, nil
}
