# coordinator run examples/python/sweep.yaml (needs NumPy)
problems: [beale, raydan-1, tridia]
dimensions: [10]
solvers:
  - lbfgs
  - name: mine
    command: [python3, my_solver.py]
    shrink: [0.5, 0.2]
