# How much does the step rule matter? Two methods under six rules, and Wolfe's curvature constant.
name: line-searches
problems:
  - set: mgh
starts: [standard, {scale: 10}]
solvers:
  - method: [lbfgs, cg]
    line_search: [armijo, goldstein, wolfe, strong-wolfe, more-thuente, hager-zhang]
  - method: lbfgs
    line_search: {rule: strong-wolfe, c2: [0.1, 0.5]}
stop: {iterations: 2000}
