# Does extrapolating steepest descent by the epsilon algorithm pay? Rank by evaluations, since one iteration of
# epsilon descent is a cycle of several steps.
name: epsilon-descent
problems:
  - oren
  - pen1
  - extended-rosenbrock
  - {name: trigonometric, starts: [{scale: 0.2}]}
dimensions: [10, 100, 1000]
solvers:
  - name: steepest
    method: gradient
    line_search: &two-way {rule: armijo, first: 1, c1: 0.2, expand: true}
  - name: epsilon
    method: epsilon
    form: [cordellier, wynn]
    guard: [true, false]
    line_search: *two-way
stop: {gradient: 1e-5, iterations: 5000}
