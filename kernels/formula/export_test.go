package formula

// HessianProbes returns how many products a Hessian takes, which is 0 when it is assembled from its terms.
func (f *Function) HessianProbes() int {
	if s := f.planHessian(); s.probes != nil {
		return s.probes.Products()
	}
	return 0
}
