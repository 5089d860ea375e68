// Ceres's L-BFGS with its Wolfe search, and with the same scaling as the others.
#include <ceres/gradient_problem.h>
#include <ceres/gradient_problem_solver.h>

#include <vector>

#include "solve.h"

struct Objective : ceres::FirstOrderFunction {
  const Task& task;
  mutable std::vector<double> unwanted;

  explicit Objective(const Task& task) : task(task) {}
  int NumParameters() const override { return task.n; }
  bool Evaluate(const double* x, double* f, double* g) const override {
    if (!g) unwanted.resize(task.n), g = unwanted.data();
    *f = task.objective(task.n, x, g);
    return true;
  }
};

// Ceres's own test is on the largest component of the gradient.
struct Stop : ceres::IterationCallback {
  const Task& task;
  int iterations = 0;

  explicit Stop(const Task& task) : task(task) {}
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& now) override {
    iterations = now.iteration;
    return now.gradient_norm <= task.gradient ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
  }
};

int main() {
  return serveSolves([](const Task& task, double* x) {
    Stop stop(task);
    ceres::GradientProblemSolver::Options settings;
    settings.max_lbfgs_rank = memory;
    settings.use_approximate_eigenvalue_bfgs_scaling = true;
    settings.max_num_iterations = task.limit();
    settings.function_tolerance = settings.gradient_tolerance = settings.parameter_tolerance = 0;
    settings.min_line_search_step_size = 1e-30;
    settings.logging_type = ceres::SILENT;
    settings.callbacks = {&stop};
    ceres::GradientProblemSolver::Summary summary;
    ceres::Solve(settings, ceres::GradientProblem(new Objective(task)), x, &summary);
    return stop.iterations;
  });
}
