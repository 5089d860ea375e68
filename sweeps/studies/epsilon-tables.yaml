# Do the published iteration counts of epsilon descent reproduce? See docs/studies/epsilon-tables.md.
# Each solver is the setting of one or more published tables, and runs on the problems of all of them.
name: epsilon-tables
problems:
  - name: extended-rosenbrock
    dimensions: [2, 10, 100, 1000, 2000, 10000]
  - name: extended-rosenbrock
    dimensions: [2, 10, 100, 1000, 2000]
    starts: [{repeat: [-1, 1]}]
  - {name: oren, dimensions: [2, 10, 100, 1000, 2000, 10000]}
  - {name: pen1, dimensions: [50, 100, 1000, 3000, 10000]}
  - {name: trigonometric, dimensions: [10, 50, 100, 1000], starts: [{scale: 0.2}]}
solvers:
  - name: steepest                  # tables 4.9, 4.13 and 4.15
    method: gradient
    line_search: &two-way {rule: armijo, c1: 0.2, expand: true}
  - name: unguarded                 # 4.10, 4.14 and 4.16 took the extrapolation even where f rose
    method: epsilon
    form: wynn
    guard: false
    line_search: *two-way
  - name: wynn-armijo               # 4.5
    method: epsilon
    form: wynn
    line_search: *two-way
  - name: wynn-goldstein            # 4.6, whose constants are not known
    method: epsilon
    form: wynn
    line_search: {rule: goldstein, c1: 0.3, grow: 10}
  - name: wynn-wolfe                # 4.7, likewise
    method: epsilon
    form: wynn
    line_search: {rule: wolfe, c1: 0.3, c2: 0.7, grow: 10}
  - name: cordellier-loose          # 4.8; the published program held 0.7 in single precision
    method: epsilon
    line_search: {rule: armijo, c1: 1e-4, shrink: 0.699999988079071}
  - name: cordellier                # 4.11 and 4.12
    method: epsilon
    line_search: {rule: armijo, c1: 0.3, shrink: 0.699999988079071}
stop: {gradient: 1e-5, iterations: 5000}
