# Does skipping doubtful updates cost BFGS anything? See docs/studies/cautious-bfgs.md.
name: cautious-bfgs
problems:
  - {name: extended-powell, dimensions: [4, 20, 100]}
  - {name: extended-rosenbrock, dimensions: [2, 4, 20, 100]}
  - {name: extended-wood, dimensions: [4, 20, 100]}
starts:
  - {name: x0, repeat: [0]}         # Powell's minimiser
  - {name: x1, repeat: [1]}         # that of the other two
  - {name: x2, repeat: [10]}
  - {name: x3, repeat: [100]}
  - {name: x4, repeat: [-10]}
  - {name: x5, repeat: [-100]}
  - {name: x6, repeat: [0, 100]}
  - {name: x7, repeat: [0, -100]}
solvers:                            # the textbook forms: from the identity, and never reset
  - name: cautious-wolfe
    <<: &cautious {method: cautious-bfgs, epsilon: 0.1, alpha_large: 0.01, alpha_small: 3, scaling: none, safeguard: none}
    line_search: &wolfe {rule: wolfe, c1: 0.1, c2: 0.49}
  - name: bfgs-wolfe
    <<: &ordinary {method: bfgs, scaling: none, safeguard: none}
    line_search: *wolfe
  - name: cautious-armijo
    <<: *cautious
    line_search: &armijo {rule: armijo, c1: 0.1}
  - name: bfgs-armijo               # skips when y·s is below 1e-17, as in the original experiment
    <<: *ordinary
    skip_threshold: 1e-17
    line_search: *armijo
  - name: bfgs-armijo-0             # skips only when y·s is not positive
    <<: *ordinary
    line_search: *armijo
stop: {gradient: 1e-5, distance: 1e-5}
