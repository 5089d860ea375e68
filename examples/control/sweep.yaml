# Steer x' = u - x³ from x = 1 towards 0 with a bounded control, in n steps of Euler's method.
problems:
  - name: steering
    variables:
      x: {size: n}
      u: {size: n, lower: -1}
    minimize: sum(i=1..n, x[i]^2 + 0.1*u[i]^2)/n
    subject_to:
      - x[1] = 1
      - "for i=1..n-1: x[i+1] = x[i] + (u[i] - x[i]^3)/n"
dimensions: [100, 1000]
solvers: [interior-point]
