# A peak on a decaying background, fitted from 50 starts within the bounds. The data are made up.
problems:
  - name: peak
    data: signal.csv
    variables:
      level: {lower: 0, upper: 200}
      rate: {lower: 0.001, upper: 1}
      height: {lower: 0, upper: 100}
      centre: {lower: 0, upper: 40}
      width: {lower: 0.5, upper: 10}
    let:
      "model[i]": level*exp(-rate*t[i]) + height*exp(-(t[i] - centre)^2/(2*width^2))
    residuals: "for i=1..rows: y[i] - model[i]"
    starts: [{uniform: bounds, count: 50}]
solvers: [least-squares, lbfgsb]
