# The greatest expected gain at two limits on the variance, with at most 40% in one asset. The data are made up.
problems:
  - name: portfolio
    parameters: {risk: [0.01, 0.02]}
    data:
      gain: {file: assets.csv, column: gain}
      C: {file: assets.csv, columns: bonds..property}
    variables:
      w: {size: rows, start: 1/rows, lower: 0, upper: 0.4}
    maximize: sum(i=1..rows, gain[i]*w[i])
    subject_to:
      - sum(i=1..rows, w[i]) = 1
      - sum(i=1..rows, j=1..rows, C[i,j]*w[i]*w[j]) <= risk
solvers: [interior-point]
