# How do the constants ε and α of cautious BFGS change what it skips? See docs/studies/cautious-bfgs.md.
name: cautious-constants
problems:
  - {name: extended-powell, dimensions: [4], starts: [{name: x2, repeat: [10]}]}
solvers:
  - name: α=(1e-4 4)
    <<: &cautious
      method: cautious-bfgs
      epsilon: [1, 0.1, 1e-2, 1e-4, 1e-6]
      scaling: none
      safeguard: none
      line_search: {rule: wolfe, c1: 0.1, c2: 0.49}
    alpha_large: 1e-4
    alpha_small: 4
  - {name: α=(1e-3 4), <<: *cautious, alpha_large: 1e-3, alpha_small: 4}
  - {name: α=(0.01 4), <<: *cautious, alpha_large: 0.01, alpha_small: 4}
  - {name: α=(0.1 4), <<: *cautious, alpha_large: 0.1, alpha_small: 4}
  - {name: α=(1 4), <<: *cautious, alpha_large: 1, alpha_small: 4}
  - {name: α=(1 1), <<: *cautious, alpha_large: 1, alpha_small: 1}
  - {name: α=(2 2), <<: *cautious, alpha_large: 2, alpha_small: 2}
stop: {gradient: 1e-5, distance: 1e-5}
