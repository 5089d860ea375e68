// liblbfgs with its default line search, Moré and Thuente's.
#include <lbfgs.h>

#include "solve.h"

struct Run {
  const Task& task;
  int iterations;
};

int main() {
  return serveSolves([](const Task& task, double* x) {
    lbfgs_parameter_t settings;
    lbfgs_parameter_init(&settings);
    settings.m = memory;
    settings.epsilon = 0;  // its own test is relative to |x|
    auto objective = [](void* run, const double* x, double* g, int n, double) { return static_cast<Run*>(run)->task.objective(n, x, g); };
    auto done = [](void* opaque, const double*, const double*, double, double, double gradientNorm, double, int, int k, int) -> int {
      Run& run = *static_cast<Run*>(opaque);
      run.iterations = k;
      return gradientNorm <= run.task.gradient || k == run.task.limit();
    };
    Run run{task, 0};
    lbfgs(task.n, x, nullptr, objective, done, &run, &settings);
    return run.iterations;
  });
}
