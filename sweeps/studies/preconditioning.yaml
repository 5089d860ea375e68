# What does incomplete Cholesky save linear conjugate gradients? See docs/studies/classics.md.
# Each problem is a five-point difference scheme on a grid of 100 by 100, written as its energy.
name: preconditioning
problems:
  - name: poisson
    <<: &grid {n: 10000, start: [0]}
    minimize: >
      sum(i=1..n, 2*x[i]^2 - x[i]) - sum(i=1..n-100, x[i]*x[i+100])
      - sum(i=0..99, sum(j=1..99, x[100*i+j]*x[100*i+j+1]))
  - name: anisotropic               # the coupling between rows is a hundredth of that along them
    <<: *grid
    minimize: >
      sum(i=1..n, 1.01*x[i]^2 - x[i]) - 0.01*sum(i=1..n-100, x[i]*x[i+100])
      - sum(i=0..99, sum(j=1..99, x[100*i+j]*x[100*i+j+1]))
  - name: badly-scaled              # Poisson's, with each unknown in its own unit
    <<: *grid
    minimize: >
      sum(i=1..n, 2*(exp(2*sin(i))*x[i])^2 - exp(2*sin(i))*x[i])
      - sum(i=1..n-100, exp(2*sin(i) + 2*sin(i+100))*x[i]*x[i+100])
      - sum(i=0..99, sum(j=1..99, exp(2*sin(100*i+j) + 2*sin(100*i+j+1))*x[100*i+j]*x[100*i+j+1]))
solvers:
  - {method: linear-cg, preconditioner: [none, jacobi, ic0]}
stop: {relative_gradient: 1e-8}
