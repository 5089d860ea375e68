# See docs/studies/cutest.md. It needs MASTSIF, SciPy and Ipopt.
name: CUTEst with bounds only
problems:
  - {set: cutest, where: {constraints: bounds, n: {max: 2000}}}
solvers:
  - lbfgsb
  - projected-gradient
  - interior-point
  - {name: scipy L-BFGS-B, command: [python3, -m, optsweep_scipy], method: L-BFGS-B}
  - {name: ipopt, command: [python3, -m, optsweep_ipopt]}
stop: {time: 3s}
