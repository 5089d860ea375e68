package formula

// HessianProbes returns how many products a Hessian takes, which is 0 when it is assembled from its terms.
func (f *Function) HessianProbes() int {
	f.second.plan()
	if f.second.probes != nil {
		return f.second.probes.Products()
	}
	return 0
}
