# The surface of least area over a square, held at 0 on its edge and stretched over a dome.
problems:
  - name: obstacle
    parameters: {k: 20}
    variables:
      u:
        size: [k, k]
        lower: if(min(i, j) = 1 or max(i, j) = k, 0, 0.3 - 3*(((i-1)/(k-1) - 0.5)^2 + ((j-1)/(k-1) - 0.5)^2))
        upper: if(min(i, j) = 1 or max(i, j) = k, 0, inf)
    let:
      h: 1/(k-1)
    minimize: sum(i=1..k-1, j=1..k-1, h*sqrt(h^2 + (u[i+1,j] - u[i,j])^2 + (u[i,j+1] - u[i,j])^2))
solvers: [lbfgsb, projected-gradient, interior-point]
