package invert

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const (
	newtonSteps = 60
	// likelihoodGap is how far below its maximum the log-likelihood may end.
	likelihoodGap = 1e-6
)

// mixture returns the weights x ≥ 0, summing to 1, that maximize
// Σⱼ counts[j]·log (Bx)ⱼ, where B has the given columns. Rows that no column can
// produce are ignored, and it returns nil if that leaves none.
//
// With w the counts as shares, the maximum satisfies
//
//	y·(Bx) = w,  Bᵀy + z = 1,  x·z = 0,  x, y, z ≥ 0,
//
// with products taken by element. A primal-dual interior point method applies
// Newton's method to those equations while lowering x·z towards 0. Unlike EM,
// it does not slow down when the columns are nearly dependent.
func mixture(columns [][]float64, counts []float64) []float64 {
	b, w := explainedRows(columns, counts)
	if b == nil {
		return nil
	}
	total := floats.Sum(w)
	floats.Scale(1/total, w)
	rows, n := b.Dims()
	x := slices.Repeat([]float64{1 / float64(n)}, n)
	y, z := slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, n)
	target := max(likelihoodGap/total, 1e-15)

	newton := newNewtonSystem(rows, n)
	ratio, dy, dz := make([]float64, rows), make([]float64, rows), make([]float64, n)
	best, bestGap := slices.Clone(x), math.Inf(1)
	centring := 0.3
	for range newtonSteps {
		d := times(b, x)
		slope := times(b.T(), floats.DivTo(ratio, w, d))
		// By concavity, no weights beat x by more than this per observation.
		gap := floats.Max(slope)*floats.Sum(x) - 1
		if gap < bestGap {
			bestGap = gap
			copy(best, x)
		}
		slack := floats.Dot(x, z)
		if gap <= target || slack <= target/1000 {
			break
		}
		mu := centring * slack / float64(n)
		for i := range slope {
			slope[i] += mu/x[i] - 1
		}
		dx := newton.solve(b, x, y, z, d, slope)
		if dx == nil {
			break
		}
		for j, change := range times(b, dx) {
			dy[j] = ratio[j] - y[j] - y[j]*change/d[j]
		}
		for i := range dz {
			dz[i] = (mu-z[i]*dx[i])/x[i] - z[i]
		}
		primal, dual := stride(x, dx), min(stride(y, dy), stride(z, dz))
		floats.AddScaled(x, primal, dx)
		floats.AddScaled(y, dual, dy)
		floats.AddScaled(z, dual, dz)
		short := 1 - min(primal, dual)
		centring = max(0.03, min(0.5, short*short))
	}
	floats.Scale(1/floats.Sum(best), best)
	return best
}

// explainedRows returns the rows of B that were observed and are possible, and
// their counts.
func explainedRows(columns [][]float64, counts []float64) (*mat.Dense, []float64) {
	var data, kept []float64
	row := make([]float64, len(columns))
	for j, count := range counts {
		for i, column := range columns {
			row[i] = column[j]
		}
		if count > 0 && floats.Max(row) > 1e-100 {
			// Scaling a row only adds a constant to the log-likelihood.
			floats.Scale(1/floats.Max(row), row)
			data, kept = append(data, row...), append(kept, count)
		}
	}
	if kept == nil {
		return nil, nil
	}
	return mat.NewDense(len(kept), len(columns), data), kept
}

// newtonSystem is the workspace for solving (Bᵀ·diag(y/d)·B + diag(z/x))·Δx = r.
type newtonSystem struct {
	scaled *mat.Dense
	matrix *mat.SymDense
}

func newNewtonSystem(rows, n int) *newtonSystem {
	return &newtonSystem{scaled: mat.NewDense(rows, n, nil), matrix: mat.NewSymDense(n, nil)}
}

// solve returns Δx, or nil if the system is numerically singular.
func (s *newtonSystem) solve(b *mat.Dense, x, y, z, d, r []float64) []float64 {
	// The ridge keeps the matrix positive definite in spite of rounding.
	const ridge = 1e-14
	for j := range d {
		floats.ScaleTo(s.scaled.RawRowView(j), math.Sqrt(y[j]/d[j]), b.RawRowView(j))
	}
	s.matrix.SymOuterK(1, s.scaled.T())
	for i := range x {
		s.matrix.SetSym(i, i, s.matrix.At(i, i)*(1+ridge)+z[i]/x[i])
	}
	// mat.Cholesky would take as long again over a condition number, which is large
	// and harmless close to the boundary.
	factor, ok := lapack64.Potrf(s.matrix.RawSymmetric())
	if !ok {
		return nil
	}
	dx := slices.Clone(r)
	lapack64.Potrs(factor, blas64.General{Rows: len(dx), Cols: 1, Stride: 1, Data: dx})
	if floats.HasNaN(dx) {
		return nil
	}
	return dx
}

// stride is the longest step, up to 1, that keeps x + step·dx clear of 0.
func stride(x, dx []float64) float64 {
	step := 1.0
	for i, change := range dx {
		if change < 0 {
			step = min(step, -0.99*x[i]/change)
		}
	}
	return step
}

func times(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}
