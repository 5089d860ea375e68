# A sweep runs every solver on every problem, at every size, from every start.
# `coordinator plan FILE` checks it, and `coordinator run FILE` runs it.
# For completion in an editor, see `coordinator schema --help`.
name: my-sweep

problems:                          # see `coordinator list problems`
  - extended-rosenbrock
  - tridia
  - wood                           # has a fixed size, so `dimensions` does not apply
  # - set: andrei                  # whole sets: andrei, mgh, equality

  - name: valley                   # a problem of your own; its derivatives are worked out for you
    minimize: sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)
    start: [-1.2, 1]               # these values over and over; 1 - i/n would work too
    optimum: 0                     # optional
    dimensions: [10, 50]           # in place of the sweep's; `starts` works here too

  # - name: decay                  # a fit to data, with a bound; try the method least-squares
  #   data: {t: [0, 1, 2, 3], y: [5.1, 3.0, 1.8, 1.1]}   # or a CSV file with these headings
  #   variables: {height: {start: 1}, rate: {start: 1, lower: 0}}
  #   residuals: "for i=1..rows: y[i] - height*exp(-rate*t[i])"

  # - {name: beam, matrix: beam.mtx}   # solve Ax = b, from a Matrix Market file

  # - name: circle                 # constraints need a method such as interior-point
  #   n: 2
  #   minimize: x[1] + x[2]
  #   subject_to: ["x[1]^2 + x[2]^2 <= 2"]
  #   start: [1, 0]

dimensions: [10, 100]

starts:
  - standard
  - {perturb: 0.1, count: 3}       # three random starts near it, the same for every solver
  # - {scale: 10}
  # - {uniform: [-1, 1], count: 20}

solvers:                           # see `coordinator list solvers` and `list line-searches`
  - lbfgs
  - method: cg
    beta: [pr+, hz]                # a list is an axis: this entry is two solvers
  - name: short-memory             # the label in the results
    method: lbfgs
    memory: 3
    line_search: {rule: wolfe, c2: 0.5}
  # - {name: mine, command: [python3, my_solver.py]}   # a solver of your own, in any language

stop:
  gradient: 1e-6                   # converged at this 2-norm of the gradient
  iterations: 20000
  # time: 60s

# record: [x, trace]               # extras to keep: x, multipliers, trace, diagnostics
# timings: 5                       # time each task five times, and keep the median
seed: 1
