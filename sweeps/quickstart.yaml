# Which method suits smooth problems of middling size? Four families on the 93 problems of Andrei's collection.
name: quickstart
problems:
  - set: andrei
dimensions: [12, 120]
starts: [standard, {perturb: 0.1}]
solvers:
  - lbfgs
  - bfgs
  - cg
  - barzilai-borwein
stop: {gradient: 1e-6, iterations: 2000}
