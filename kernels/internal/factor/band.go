package factor

import "math"

// Band is a square banded matrix that Factor turns into its LU factors, by Gaussian elimination with row pivoting
// (Golub and Van Loan, Matrix Computations, section 4.3). It costs O(n·lower·(lower + upper)).
type Band struct {
	n, lower, upper int
	// Row i holds the columns from i − lower to i + upper + lower, since pivoting can widen U by lower.
	// After Factor the first lower places of row k hold the multipliers of step k.
	width int
	data  []float64
	// Step k exchanged rows k and k + swapped[k], and left reach[k] entries right of the diagonal in row k of U.
	swapped, reach []int32
}

// BandBytes returns the memory that NewBand takes.
func BandBytes(n, lower, upper int) int64 { return 8 * int64(n) * int64(2*lower+upper+2) }

// NewBand returns a zero n by n matrix with room for lower diagonals below the main one and upper above it.
func NewBand(n, lower, upper int) *Band {
	width := 2*lower + upper + 1
	return &Band{
		n: n, lower: lower, upper: upper, width: width,
		data: make([]float64, n*width), swapped: make([]int32, n), reach: make([]int32, n),
	}
}

// Zero clears the matrix. It must come between one Factor and the next calls of Set.
func (b *Band) Zero() { clear(b.data) }

// Set writes the element in row i and column j, which must lie within the band.
func (b *Band) Set(i, j int, value float64) { b.data[b.index(i, j)] = value }

func (b *Band) index(i, j int) int { return i*b.width + b.lower + j - i }

// Factor replaces the matrix by its factors. It reports false, and leaves them unusable, on a pivot that is zero or
// not finite.
func (b *Band) Factor() bool {
	data, down := b.data, b.width-1
	lastColumn := 0
	for k := range b.n {
		diagonal, below := b.index(k, k), min(b.lower, b.n-1-k)
		best, size := 0, math.Abs(data[diagonal])
		for r := 1; r <= below; r++ {
			if s := math.Abs(data[diagonal+r*down]); s > size {
				best, size = r, s
			}
		}
		if !usable(size) {
			return false
		}
		lastColumn = max(lastColumn, min(k+best+b.upper, b.n-1))
		b.swapped[k], b.reach[k] = int32(best), int32(lastColumn-k)
		pivotRow := data[diagonal : diagonal+1+lastColumn-k]
		if best != 0 {
			swap(pivotRow, data[diagonal+best*down:])
		}
		for r := 1; r <= below; r++ {
			row := data[diagonal+r*down:]
			multiplier := row[0] / pivotRow[0]
			data[diagonal-b.lower+r-1] = multiplier
			if multiplier != 0 {
				subtractScaled(row[1:], multiplier, pivotRow[1:])
			}
		}
	}
	return true
}

// PivotRange returns the least and the greatest |U[i,i]| of a successful Factor.
func (b *Band) PivotRange() (least, greatest float64) {
	least = math.Inf(1)
	for k := range b.n {
		size := math.Abs(b.data[b.index(k, k)])
		least, greatest = min(least, size), max(greatest, size)
	}
	return least, greatest
}

func (b *Band) multipliers(k int) []float64 {
	return b.data[k*b.width:][:min(b.lower, b.n-1-k)]
}

// Solve replaces x by A⁻¹x.
func (b *Band) Solve(x []float64) {
	for k, offset := range b.swapped {
		other := k + int(offset)
		x[k], x[other] = x[other], x[k]
		subtractScaled(x[k+1:], x[k], b.multipliers(k))
	}
	for k := b.n - 1; k >= 0; k-- {
		u := b.data[b.index(k, k):]
		x[k] = (x[k] - dot(u[1:1+b.reach[k]], x[k+1:])) / u[0]
	}
}

// SolveTransposed replaces x by A⁻ᵀx.
func (b *Band) SolveTransposed(x []float64) {
	for k, reach := range b.reach {
		u := b.data[b.index(k, k):]
		x[k] /= u[0]
		subtractScaled(x[k+1:], x[k], u[1:1+reach])
	}
	for k := b.n - 1; k >= 0; k-- {
		other := k + int(b.swapped[k])
		x[k] -= dot(b.multipliers(k), x[k+1:])
		x[k], x[other] = x[other], x[k]
	}
}
