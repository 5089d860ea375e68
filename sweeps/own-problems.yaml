# Problems of your own: a formula of any size, a fit to a CSV file, and a sparse matrix.
name: own-problems
problems:
  - name: valley
    minimize: sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)
    start: [-1.2, 1]
    optimum: 0
    minimizer: [1]
    dimensions: [10, 50]
  - name: decay
    n: 2
    minimize: sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*t[i]))^2)
    data: data/decay.csv
    start: [1, 1]
  - name: string
    matrix: data/string.mtx
starts: [standard, {perturb: 0.5, count: 5}]
solvers: [lbfgs, cg, newton, trust-newton-cg]
