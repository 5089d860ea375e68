# Which matters more, the direction or the step rule? See docs/studies/classics.md.
name: classics
problems:
  - set: mgh
starts: [standard, {scale: 10}]
dimensions: [12]
solvers:
  - method: [gradient, cg, newton, dfp, bfgs, lbfgs]
    line_search: [armijo, goldstein, wolfe, strong-wolfe, more-thuente, hager-zhang, exact]
stop: {gradient: 1e-6, iterations: 2000}
