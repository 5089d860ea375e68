# Fit the four rates of an ODE, which SciPy integrates in model.py, to made-up counts.
# coordinator run examples/ode/sweep.yaml (needs SciPy)
problems:
  - name: predators
    command: [python3, model.py]
    variables:
      birth: {start: 1}
      predation: {start: 0.5}
      death: {start: 0.5}
      growth: {start: 0.25}
    lower: 0
solvers: [least-squares, lbfgsb]
stop: {gradient: 1e-4}
