# The fixed part of the sweep file's JSON Schema. schema.go adds the names and options of methods, line searches and
# standard problems, and turns each `oneOrList: X` into "an X, or a list of them". `axisOf: X` also takes a range.
$schema: http://json-schema.org/draft-07/schema#
title: optsweep sweep file
description: A sweep runs every solver on every problem, at every size, from every start.
type: object
required: [problems, solvers]
additionalProperties: false
properties:
  $schema: {type: string, description: "Where an editor finds this schema."}
  name: {$ref: "#/definitions/label"}
  problems:
    description: Standard problems, sets of them, and your own formulas and matrices.
    oneOrList: {$ref: "#/definitions/problem"}
  solvers:
    description: Methods with their options, and your own programs.
    oneOrList: {$ref: "#/definitions/solver"}
  dimensions: {$ref: "#/definitions/dimensions"}
  starts: {$ref: "#/definitions/starts"}
  stop: {$ref: "#/definitions/stop"}
  record:
    description: Extras to keep with each result. x is kept anyway when n is at most 100.
    anyOf:
      - &extra {enum: [x, multipliers, trace, diagnostics]}
      - {type: array, items: *extra}
  seed: {type: integer, minimum: 0, default: 1, description: "The source of random starts and directions."}
  repeats: {type: integer, minimum: 1, maximum: 10000, description: "How many times to run each task, each time with another seed."}
  noise:
    description: A random error in each evaluation. Solvers see it; the judge and the results do not.
    type: object
    additionalProperties: false
    properties:
      relative: {type: number, minimum: 0, description: "Its standard deviation, as a share of the value."}
      absolute: {type: number, minimum: 0, description: "Its standard deviation."}
  timings:
    description: How many times to time each task. A result then has the median times.
    type: integer
    minimum: 1
    maximum: 1000
  same_worker:
    description: Run all solvers of one problem, size and start on one worker, so that their times compare.
    type: boolean
    default: false
  sif_dir: {$ref: "#/definitions/sifDir"}

definitions:
  sifDir: {type: string, description: "The folder of the CUTEst collection, in place of MASTSIF."}
  label: {type: [string, number], description: "The label in the results."}
  size: {type: integer, minimum: 1, maximum: 100000000}
  formula: {type: [string, number]}
  numbers:
    oneOrList: {type: number}
  dimensions:
    description: Numbers of variables. A problem that does not allow one takes the nearest smaller size that it does.
    axisOf: {$ref: "#/definitions/size"}
  range:
    description: An axis of count values from first to last, evenly spaced, or so in their logarithms.
    type: object
    minProperties: 1
    maxProperties: 1
    additionalProperties: false
    properties:
      linspace: &range {type: array, items: {type: number}, minItems: 3, maxItems: 3}
      logspace: *range

  starts:
    description: Starting points.
    oneOrList: {$ref: "#/definitions/start"}
  start:
    anyOf:
      - {const: standard, description: "The problem's own start."}
      - type: object
        additionalProperties: false
        properties:
          name: {$ref: "#/definitions/label"}
          scale:
            description: Multiplies the start. A list is an axis.
            axisOf: {type: number}
          repeat:
            description: Values, repeated to length n. A list of lists is an axis.
            oneOrList: {$ref: "#/definitions/numbers"}
          formula:
            description: A formula in i and n. A list is an axis.
            oneOrList: {$ref: "#/definitions/formula"}
          perturb:
            description: Moves each coordinate at random by up to this share of max(1, |x[i]|). A list is an axis.
            axisOf: {type: number, minimum: 0}
          uniform:
            description: Spreads count points over the problem's bounds, or over a box such as [-1, 1], as a Latin hypercube.
            oneOrList:
              anyOf: [{const: bounds}, {type: array, items: {$ref: "#/definitions/formula"}, minItems: 2, maxItems: 2}]
          file: {type: string, description: "A table with one start in each row."}
          count:
            description: How many random points to make.
            oneOrList: {type: integer, minimum: 1}

  stop:
    description: When a run ends. Naming another way to converge turns the default gradient off.
    type: object
    additionalProperties: false
    properties:
      gradient: {type: number, minimum: 0, default: 1.0e-6, description: "Converged at this 2-norm of the gradient. 0 runs until nothing more can be gained."}
      gradient_max: {type: number, minimum: 0, description: "Converged when the gradient's largest component is at most this."}
      relative_f_change: {type: number, minimum: 0, description: "Converged when an iteration changes f by at most this share of it."}
      relative_gradient: {type: number, minimum: 0, description: "Converged when the gradient's norm is this share of the start's."}
      step: {type: number, minimum: 0, description: "Converged when an iteration moves x by at most this."}
      f_change: {type: number, minimum: 0, description: "Converged when an iteration changes f by at most this."}
      distance: {type: number, minimum: 0, description: "To converge, x must also be this close to the known minimiser."}
      iterations: {type: [integer, string], minimum: 0, default: 20000, description: "The budget of iterations, or a formula in n. 0 evaluates the start."}
      evaluations: {type: [integer, string], minimum: 0, description: "The budget of evaluations of f, the gradient and the Hessian together, or a formula in n."}
      time:
        description: The budget of time, as in 500ms, 60s or 1h30m.
        type: string
        pattern: "^( *[0-9.]+ *(ns|us|µs|ms|s|sec|m|min|h))+$"

  problem:
    anyOf:
      - {$ref: "#/definitions/problemName"}
      - {$ref: "#/definitions/standardProblem"}
      - {$ref: "#/definitions/set"}
      - {$ref: "#/definitions/formulaProblem"}
      - {$ref: "#/definitions/matrixProblem"}
      - {$ref: "#/definitions/registeredProblem"}
      - {$ref: "#/definitions/programProblem"}
      - {$ref: "#/definitions/sifProblem"}
      - {$ref: "#/definitions/cutestSet"}
  sifProblem:
    type: object
    oneOf: [{required: [sif]}, {required: [cutest]}]
    additionalProperties: false
    properties:
      sif:
        description: A SIF file, or several.
        oneOrList: {type: string}
      cutest:
        description: A problem of the CUTEst collection, or several.
        oneOrList: {type: string}
      sif_dir: {$ref: "#/definitions/sifDir"}
      name: {$ref: "#/definitions/label"}
      parameters: {$ref: "#/definitions/parameters"}
      starts: {$ref: "#/definitions/starts"}
      start: {$ref: "#/definitions/point"}
      optimum: {$ref: "#/definitions/formula"}
      minimizer: {$ref: "#/definitions/point"}
  cutestSet:
    type: object
    required: [set]
    additionalProperties: false
    properties:
      set: {const: cutest, description: "The CUTEst collection."}
      where:
        description: Conditions that each problem must meet.
        type: object
        additionalProperties: false
        properties:
          constraints:
            description: The problem has none, only bounds, only equalities, or any others.
            oneOrList: {enum: [none, bounds, equalities, general]}
          "n": {$ref: "#/definitions/interval"}
          m: {$ref: "#/definitions/interval"}
          residuals: {type: boolean, description: "Whether the objective is a sum of squares."}
      except:
        description: Problems of the set to leave out.
        oneOrList: {type: string}
      sif_dir: {$ref: "#/definitions/sifDir"}
      parameters: {$ref: "#/definitions/parameters"}
      starts: {$ref: "#/definitions/starts"}
  interval:
    description: A whole number, or the least and the greatest.
    type: [integer, object]
    minimum: 0
    additionalProperties: false
    properties:
      min: {type: integer, minimum: 0}
      max: {type: integer, minimum: 0}
  standardProblem:
    type: object
    required: [name]
    additionalProperties: false
    properties:
      name: {$ref: "#/definitions/problemName"}
      lower: {$ref: "#/definitions/bound"}
      upper: {$ref: "#/definitions/bound"}
      "n": {$ref: "#/definitions/size"}
      dimensions: {$ref: "#/definitions/dimensions"}
      starts: {$ref: "#/definitions/starts"}
  set:
    type: object
    required: [set]
    additionalProperties: false
    properties:
      set: {$ref: "#/definitions/setName"}
      except:
        description: Problems of the set to leave out.
        oneOrList: {$ref: "#/definitions/problemName"}
      dimensions: {$ref: "#/definitions/dimensions"}
      starts: {$ref: "#/definitions/starts"}
  formulaProblem:
    type: object
    required: [name]
    allOf:
      - {if: {not: {anyOf: [{required: [maximize]}, {required: [residuals]}]}}, then: {required: [minimize]}}
      - {if: {not: {anyOf: [{required: [variables]}, {required: [starts]}]}}, then: {required: [start]}}
    additionalProperties: false
    properties:
      name: {$ref: "#/definitions/label"}
      minimize: {type: [string, number], description: "The objective, as in sum(i=1..n, (x[i] - i)^2). Its derivatives are worked out for you."}
      maximize: {type: [string, number], description: "The objective, to be maximised. Results show its own sign."}
      residuals:
        description: 'The terms of a sum of squares, as in "for i=1..rows: y[i] - a*t[i]".'
        oneOrList: {type: [string, object], maxProperties: 1}
      start: {$ref: "#/definitions/point"}
      variables: {$ref: "#/definitions/variables"}
      lower: {$ref: "#/definitions/bound"}
      upper: {$ref: "#/definitions/bound"}
      let:
        description: 'Names for subexpressions, as in {"z[i]": "a + b*t[i]"}.'
        type: object
        additionalProperties: {$ref: "#/definitions/formula"}
      parameters: {$ref: "#/definitions/parameters"}
      missing: {enum: [refuse, skip], default: refuse, description: "What to do about a row of data with a gap in a column that is used."}
      subject_to:
        description: 'Equalities, inequalities and ranges. No "=" means "= 0", and "for i=1..n-1: ..." is a family.'
        oneOrList: {type: [string, object], maxProperties: 1}
      data:
        description: A table's file, whose columns become arrays, or arrays and matrices by name.
        type: [string, object]
        additionalProperties:
          anyOf:
            - {$ref: "#/definitions/numbers"}
            - {type: string, description: "A file, read whole."}
            - {type: array, items: {type: array, items: {type: number}}}
            - type: object
              additionalProperties: false
              properties:
                file: {type: string, description: "A table, or a Matrix Market file."}
                column: {type: [string, integer], description: "The heading or number of the array's column."}
                columns:
                  description: The columns of a matrix, as headings, numbers or ranges such as 2..41.
                  oneOrList: {type: [string, integer]}
      columns:
        description: "Names for all the file's columns in order, or a map from each name to its column's heading or number."
        type: [string, array, object]
        items: {type: string}
        additionalProperties: {type: [string, integer]}
      "n":
        description: A fixed number of variables, or a rule for the sizes allowed.
        anyOf:
          - {$ref: "#/definitions/size"}
          - type: object
            additionalProperties: false
            properties:
              min: {$ref: "#/definitions/size"}
              max: {$ref: "#/definitions/size"}
              multiple_of: {$ref: "#/definitions/size"}
      optimum: &optimum {type: [string, number], description: "The least value, as a number or a formula in n."}
      minimizer: {$ref: "#/definitions/point"}
      dimensions: {$ref: "#/definitions/dimensions"}
      starts: {$ref: "#/definitions/starts"}
  matrixProblem:
    type: object
    required: [name, matrix]
    additionalProperties: false
    properties:
      name: {$ref: "#/definitions/label"}
      matrix: {type: string, description: "A Matrix Market file of a symmetric positive definite A. The problem is x·Ax/2 - b·x."}
      rhs: {type: [string, array], items: {type: number}, description: "b, as a file or a list. Without it b = A·1."}
      lower: {$ref: "#/definitions/bound"}
      upper: {$ref: "#/definitions/bound"}
      start: {$ref: "#/definitions/point"}
      optimum: *optimum
      minimizer: {$ref: "#/definitions/point"}
      starts: {$ref: "#/definitions/starts"}
  registeredProblem:
    type: object
    required: [registered]
    additionalProperties: false
    properties:
      registered: {type: string, description: "The name under which a Go program registered the problem."}
      lower: {$ref: "#/definitions/bound"}
      upper: {$ref: "#/definitions/bound"}
      name: {$ref: "#/definitions/label"}
      version: &version {type: [string, number], description: "Lets later sweeps reuse the results, until it changes."}
      "n": {$ref: "#/definitions/size"}
      dimensions: {$ref: "#/definitions/dimensions"}
      starts: {$ref: "#/definitions/starts"}
      start: {$ref: "#/definitions/point"}
      optimum: *optimum
      minimizer: {$ref: "#/definitions/point"}
  programProblem:
    type: object
    anyOf: [{required: [command]}, {required: [program]}]
    additionalProperties: false
    properties:
      name: {$ref: "#/definitions/label"}
      command: {type: [string, array], description: "The program that evaluates the problem, and its arguments, for `coordinator run`."}
      program: {type: string, description: "The name under which the workers' operator offers the program."}
      version: *version
      timeout: {type: string, description: "The longest that one evaluation may take, as in 30s or 1h."}
      start: {$ref: "#/definitions/point"}
      variables: {$ref: "#/definitions/variables"}
      lower: {$ref: "#/definitions/bound"}
      upper: {$ref: "#/definitions/bound"}
      parameters: {$ref: "#/definitions/parameters"}
      "n": {$ref: "#/definitions/formulaProblem/properties/n"}
      optimum: *optimum
      minimizer: {$ref: "#/definitions/point"}
      dimensions: {$ref: "#/definitions/dimensions"}
      starts: {$ref: "#/definitions/starts"}
  variables:
    description: Named variables, which in this order make up x.
    type: [object, array, string]
    items: {type: string}
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      properties:
        size:
          description: The range of each subscript, of at most two. It may use the parameters and n.
          oneOrList: {$ref: "#/definitions/formula"}
        start: {$ref: "#/definitions/point"}
        lower: {$ref: "#/definitions/bound"}
        upper: {$ref: "#/definitions/bound"}
  parameters:
    description: Constants by name. A list is an axis, and each of its values another instance.
    type: object
    additionalProperties:
      axisOf: {type: [number, array]}
  bound:
    description: Written like a start; inf and -inf leave a variable free.
    anyOf:
      - {$ref: "#/definitions/point"}
      - {type: array, items: {type: [number, string]}}
  point:
    description: A list of values, repeated to length n, or a formula in i and n.
    anyOf:
      - {$ref: "#/definitions/numbers"}
      - {type: string}
      - type: object
        additionalProperties: false
        properties:
          repeat: {$ref: "#/definitions/numbers"}
          formula: {$ref: "#/definitions/formula"}
          first: {type: number, description: "Replaces the first coordinate."}

  solver:
    anyOf:
      - {$ref: "#/definitions/methodName"}
      - {$ref: "#/definitions/method"}
      - {$ref: "#/definitions/program"}
  program:
    description: A solver of your own, in any language. Other keys are options, which it is given.
    type: object
    anyOf: [{required: [command]}, {required: [program]}, {required: [registered]}]
    properties:
      name: {$ref: "#/definitions/label"}
      command:
        description: The program and its arguments, for `coordinator run`. A list of lists is an axis.
        type: [string, array]
      program: {type: [string, array], description: "The name under which the workers' operator offers the program."}
      registered: {type: [string, array], description: "The name under which a Go program registered the method."}
      version: *version
      timeout: {type: string, description: "The longest that a program may stay silent, as in 30s or 1h."}
