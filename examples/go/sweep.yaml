# go run ./examples/go run examples/go/sweep.yaml
problems: [{registered: hyperbola}, raydan-1]
dimensions: [4, 10]
solvers:
  - lbfgs
  - {registered: heavy-ball, step: [0.01, 0.1]}
