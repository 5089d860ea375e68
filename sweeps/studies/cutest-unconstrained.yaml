# See docs/studies/cutest.md. It needs MASTSIF, SciPy and Ipopt.
name: CUTEst without constraints
problems:
  - {set: cutest, where: {constraints: none, n: {max: 2000}}}
solvers:
  - lbfgs
  - newton
  - trust-newton-cg
  - interior-point
  - {name: scipy L-BFGS-B, command: [python3, -m, optsweep_scipy], method: L-BFGS-B}
  - {name: ipopt, command: [python3, -m, optsweep_ipopt]}
stop: {time: 3s}
