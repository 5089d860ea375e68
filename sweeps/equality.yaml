# Reduced quasi-Newton methods against SQP, on problems with equality constraints.
name: equality
problems:
  - set: equality
  - {name: control, dimensions: [103, 303]}   # n - 3 constraints, and three degrees of freedom
solvers:
  - method: [qnr1, qnr2, qnr3, rqn, sqp]
    basis: [orthogonal, partition]
record: [multipliers]
