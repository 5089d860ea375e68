# Thirteen atoms under the Lennard-Jones potential. Of its many minima the least is the icosahedron, at -44.326801.
problems:
  - name: lennard-jones
    parameters: {atoms: 13}
    variables:
      p: {size: [atoms, 3]}
    let:
      "r2[i,j]": sum(k=1..3, (p[i,k] - p[j,k])^2)
    minimize: 4*sum(i=1..atoms-1, j=i+1..atoms, r2[i,j]^-6 - r2[i,j]^-3)
    starts: [{uniform: [-1.3, 1.3], count: 200}]
solvers: [lbfgs, cg]
stop: {gradient: 1e-5, iterations: 3000}
