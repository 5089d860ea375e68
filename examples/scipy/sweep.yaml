# coordinator run examples/scipy/sweep.yaml (needs SciPy)
problems: [rosenbrock, wood, tridia]
dimensions: [10]
solvers:
  - lbfgs
  - name: scipy
    command: [python3, -m, optsweep_scipy]
    method: [L-BFGS-B, BFGS, CG, SLSQP, trust-constr]
