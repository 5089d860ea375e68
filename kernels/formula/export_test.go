package formula

// HessianProbes returns how many products a Hessian takes, which is 0 when it is assembled from its terms.
func (f *Function) HessianProbes() int {
	f.second.plan()
	if f.second.probes != nil {
		return f.second.probes.Products()
	}
	return 0
}

// AssembleHessian has the Hessian assembled from its terms if it can be, however cheap products would be.
func (f *Function) AssembleHessian() bool {
	f.second.plan()
	f.second.assemble(1 << 40)
	return f.second.assembly != nil
}
