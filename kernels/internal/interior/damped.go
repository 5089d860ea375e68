package interior

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// The restoration's steps use at most the share dampedTau of any gap, and its damping starts at firstLambda.
const dampedTau, firstLambda = 0.99, 1e-3

// dampedStep moves to a point with a lower ψ, and returns by how much it fell: 0 if there is none.
func (s *Solver) dampedStep() (gain float64, err error) {
	const leastLambda, largestLambda = 1e-30, 1e20
	r, k := &s.restoration, s.system
	s.measureColumns()
	if r.curved {
		s.evaluateHessian(0, s.at.residual)
	}
	k.load(r.curved)
	clear(s.rw)
	s.addBarrierGradient(s.rw, r.mu, r.pull)
	for growth := 4.0; r.lambda < largestLambda; growth *= 2 {
		for j, size := range r.columns {
			k.diagonal[j] = r.lambda * size
			if size == 0 {
				k.diagonal[j] = r.lambda
			}
		}
		s.addBoundCurvature(k.diagonal, r.z)
		outcome, err := k.decompose(0, 1)
		if err != nil {
			return 0, err
		}
		if outcome == regular && k.solve(s.step.w, s.step.y, s.rw, s.at.residual) {
			if gain, ratio := s.tryDampedStep(); gain > 0 {
				// The rule of Nielsen (1999).
				excess := float64(2*ratio) - 1
				r.lambda = max(r.lambda*max(0.1, 1-float64(excess*excess*excess)), leastLambda)
				return gain, nil
			}
		}
		r.lambda *= growth
	}
	r.lambda = firstLambda
	return 0, nil
}

// tryDampedStep takes the step if ψ falls. It returns the fall, and its ratio to that of the quadratic model.
func (s *Solver) tryDampedStep() (gain, ratio float64) {
	r, dw := &s.restoration, s.step.w
	s.addTransposed(s.scratch, 0, s.at.residual)
	slope := vec.Dot(s.scratch, dw) + vec.Dot(s.rw, dw)
	alpha, damping := s.longestStep(dw, dampedTau), 0.0
	for j, d := range dw {
		damping += float64(r.lambda * r.columns[j] * d * d)
	}
	predicted := float64(-slope*alpha*(1-float64(alpha/2))) + float64(alpha*alpha*damping/2)
	if !(slope < 0) || !s.evaluateAlong(alpha, dw) {
		return 0, 0
	}

	// The constraints' curvature has added q to the residual, since A·dw = dy − residual. That changes ψ by q·residual,
	// which Newton's model would foresee, and by ½‖q‖², which only a correction of the step can mend.
	q := s.rc
	vec.Axpby(q, 1, s.trial.residual, alpha-1, s.at.residual)
	vec.Axpy(q, -alpha, s.step.y)
	r.curvatureMatters = math.Abs(vec.Dot(q, s.at.residual)) > max(2*vec.Dot(q, q), 0.1*predicted)
	if s.psi(s.at)-s.psi(s.trial) < 0.7*predicted {
		alpha, dw = s.correctDampedStep(alpha, q)
	}

	gain = s.psi(s.at) - s.psi(s.trial)
	alphaZ := s.boundMultiplierStep(s.step.z, r.z, dw, r.mu, dampedTau)
	if !(gain > 1e-4*predicted) || !s.moveWithoutMultipliers(alpha) {
		return 0, 0
	}
	vec.Axpy(r.z, alphaZ, s.step.z)
	keepNearCentre(r.z, s.at.gap, r.mu)
	return gain, gain / predicted
}

// correctDampedStep solves again with q in the residual, which lets the step follow a curved valley. It leaves the
// better of the two trial points, and returns its step.
func (s *Solver) correctDampedStep(alpha float64, q []float64) (float64, []float64) {
	vec.Add(q, q, s.at.residual)
	if !s.system.solve(s.corrected.w, s.corrected.y, s.rw, q) {
		return alpha, s.step.w
	}
	length := min(alpha, s.longestStep(s.corrected.w, dampedTau))
	s.trial, s.saved = s.saved, s.trial
	if s.evaluateAlong(length, s.corrected.w) && s.psi(s.trial) < s.psi(s.saved) {
		return length, s.corrected.w
	}
	s.trial, s.saved = s.saved, s.trial
	return alpha, s.step.w
}

// measureColumns raises the scale of each unknown to the squared norm of its column of A, or else lets it halve.
// A column counts for at least what cancels a tenth of the residual over its variable's size: a small one would
// otherwise get long steps, which the damping of all must then make up for. Slacks are hardly damped, since the
// residual is linear in them.
func (s *Solver) measureColumns() {
	squares, scales := s.scratch, s.restoration.columns
	clear(squares[:s.n])
	vec.Fill(squares[s.n:], 1e-6)
	for i, scale := range s.rowScale {
		columns, values := s.jacobian.Row(i)
		for k, j := range columns {
			if entry := scale * values[k]; scale != 0 && !s.fixed[j] {
				squares[j] += float64(entry * entry)
			}
		}
	}
	vec.Scale(scales, 0.5, scales)
	vec.Max(scales, scales, squares)
	residual := vec.Norm(s.at.residual)
	for j, x := range s.at.x {
		least := 0.1 * residual / max(1, math.Abs(x))
		scales[j] = max(scales[j], least*least)
	}
}
