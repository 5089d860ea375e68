# Logistic regression with a ridge penalty, at three weights. The data are made up.
problems:
  - name: logistic
    parameters: {lambda: [0.01, 0.1, 1]}
    data:
      X: {file: train.csv, columns: "2..5"}
      y: {file: train.csv, column: label}
    variables:
      w: {size: 4}
      b: {start: 0}
    let:
      "z[i]": b + sum(j=1..4, X[i,j]*w[j])
    minimize: sum(i=1..rows, softplus(-y[i]*z[i])) + lambda*sum(j=1..4, w[j]^2)
solvers: [newton, lbfgs, cg]
