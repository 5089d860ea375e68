# See docs/studies/cutest.md. It needs MASTSIF, SciPy and Ipopt.
name: CUTEst with constraints
problems:
  - {set: cutest, where: {constraints: [equalities, general], n: {max: 2000}, m: {max: 2000}}}
solvers:
  - interior-point
  - {name: scipy SLSQP, command: [python3, -m, optsweep_scipy], method: SLSQP}
  - {name: ipopt, command: [python3, -m, optsweep_ipopt]}
stop: {time: 3s}
