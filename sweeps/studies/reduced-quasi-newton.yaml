# Is QNR1's second linearisation worth its cost? See docs/studies/reduced-quasi-newton.md.
name: reduced-quasi-newton
problems:
  - set: equality
starts: [standard, {perturb: 0.2, count: 9}]
solvers: [qnr1, qnr2, qnr3, rqn, sqp]
stop: {gradient: 1e-8, iterations: 1000}
