# coordinator run examples/scipy/constrained.yaml (needs SciPy)
problems: [hs6, hs39, hs77]
solvers:
  - qnr2
  - name: scipy
    command: [python3, -m, optsweep_scipy]
    method: [SLSQP, trust-constr]
