# Epsilon descent with Wolfe, Armijo and exact steps against steepest descent, and Cordellier's form against Wynn's.
# See docs/studies/epsilon-large.md. It takes some minutes on two cores.
name: epsilon-large
problems:
  - set: andrei
dimensions: [2, 10, 30, 50, 70, 100, 300, 500, 700, 900, 1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000, 10000]
solvers:
  - {name: wolfe, method: epsilon, line_search: &wolfe {rule: wolfe, c1: 1e-4, c2: 0.9}}
  - {name: armijo, method: epsilon, line_search: &armijo {rule: armijo, c1: 0.2, expand: true}}
  - {name: exact, method: epsilon, line_search: &exact golden}
  - {name: steepest, method: gradient, line_search: *armijo}
  - {name: wolfe-wynn, method: epsilon, form: wynn, line_search: *wolfe}
  - {name: armijo-wynn, method: epsilon, form: wynn, line_search: *armijo}
  - {name: exact-wynn, method: epsilon, form: wynn, line_search: *exact}
# The budget is in evaluations, not time, so that which runs converge is the same on every machine.
stop: {gradient: 1e-6, evaluations: 50000}
# A short solve is timed after a warm-up, so that the order of the solvers does not matter.
timings: 1
