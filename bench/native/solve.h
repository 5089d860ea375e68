// What the L-BFGS drivers share. A request is "REPEATS PROBLEM N ITERATIONS GRADIENT", as goal in instance.go says.
#pragma once

#include <cmath>

#include "driver.h"

constexpr int memory = 10;

// The objectives give f and its gradient in one vectorised pass.

inline double tridia(int n, const double* __restrict x, double* __restrict g) {
  double last = 2 * x[n - 1] - x[n - 2], f = (x[0] - 1) * (x[0] - 1) + n * last * last;
  g[0] = 2 * (x[0] - 1) - 4 * (2 * x[1] - x[0]);
  g[n - 1] = 4 * n * last;
#pragma omp simd reduction(+ : f)
  for (int i = 1; i < n - 1; i++) {
    double weight = i + 1, here = 2 * x[i] - x[i - 1], next = 2 * x[i + 1] - x[i];
    f += weight * here * here;
    g[i] = 4 * weight * here - 2 * (weight + 1) * next;
  }
  return f;
}

inline double rosenbrock(int n, const double* __restrict x, double* __restrict g) {
  double f = 0;
#pragma omp simd reduction(+ : f)
  for (long i = 0; i < n / 2; i++) {
    double u = x[2 * i], valley = x[2 * i + 1] - u * u;
    f += 100 * valley * valley + (1 - u) * (1 - u);
    g[2 * i] = -400 * valley * u - 2 * (1 - u);
    g[2 * i + 1] = 200 * valley;
  }
  return f;
}

struct Task {
  double (*objective)(int n, const double* x, double* g);
  int n, iterations;
  double gradient;

  int limit() const { return iterations > 0 ? iterations : 100000; }
};

// solve(task, x) minimises in place, and returns its count of iterations.
template <class Solve>
int serveSolves(Solve solve) {
  return serve([&](long repeats, const std::string& problem, int n) {
    if (problem != "tridia" && problem != "extended-rosenbrock") fail("no objective for " + problem);
    Task task{problem == "tridia" ? tridia : rosenbrock, n};
    std::cin >> task.iterations >> task.gradient;
    auto start = [&](long i) { return task.objective == rosenbrock && i % 2 == 0 ? -1.2 : 1; };
    Array x(n, start), g(n, start);
    int iterations = 0;
    double took = seconds(repeats, [&] {
      for (int i = 0; i < n; i++) x[i] = start(i);
      iterations = solve(task, x);
    });

    double f = task.objective(n, x, g), gg = 0, xx = 0;
    for (int i = 0; i < n; i++) gg += g[i] * g[i], xx += x[i] * x[i];
    if (task.iterations > 0 ? iterations != task.iterations : !(std::sqrt(gg) <= task.gradient * (1 + 1e-9))) {
      fail("stopped short of the goal, after " + std::to_string(iterations) + " iterations");
    }
    return task.iterations > 0 ? Reply{took, double(iterations), 0} : Reply{took, 1, f + std::sqrt(xx)};
  });
}
