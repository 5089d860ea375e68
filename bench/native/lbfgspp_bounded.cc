// LBFGS++'s L-BFGS-B, with the bounds of boundedTridia in lbfgsb.go.
#include <LBFGSB.h>

#include "solve.h"

int main() {
  return serveSolves([](const Task& task, double* start) {
    LBFGSpp::LBFGSBParam<double> settings;
    settings.m = memory;
    settings.epsilon = settings.epsilon_rel = settings.delta = 0;
    settings.past = 0;
    settings.max_iterations = task.limit();
    Eigen::VectorXd upper = Eigen::VectorXd::Constant(task.n, INFINITY), lower = -upper;
    for (int i = 2; i < task.n; i += 3) lower[i] = 0.1;
    auto objective = [&](const Eigen::VectorXd& x, Eigen::VectorXd& g) { return task.objective(task.n, x.data(), g.data()); };
    Eigen::Map<Eigen::VectorXd> result(start, task.n);
    Eigen::VectorXd x = result;
    double f;
    int iterations = LBFGSpp::LBFGSBSolver<double>(settings).minimize(objective, x, f, lower, upper);
    result = x;
    return iterations;
  });
}
