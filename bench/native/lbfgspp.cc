// LBFGS++ with its default line search, backtracking, which is also its cheapest.
#include <LBFGS.h>

#include "solve.h"

int main() {
  return serveSolves([](const Task& task, double* start) {
    LBFGSpp::LBFGSParam<double> settings;
    settings.m = memory;
    settings.epsilon = task.gradient;
    settings.epsilon_rel = 0;
    settings.max_iterations = task.limit();
    // Armijo's condition alone lets y·s turn negative where f is not convex.
    if (task.objective != tridia) settings.linesearch = LBFGSpp::LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
    auto objective = [&](const Eigen::VectorXd& x, Eigen::VectorXd& g) { return task.objective(task.n, x.data(), g.data()); };
    Eigen::Map<Eigen::VectorXd> result(start, task.n);
    Eigen::VectorXd x = result;
    double f;
    int iterations = LBFGSpp::LBFGSSolver<double>(settings).minimize(objective, x, f);
    result = x;
    return iterations;
  });
}
