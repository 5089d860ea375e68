// Ipopt with its defaults and exact Hessians, but for the tolerance, on the problems of interior.go.
#define HAVE_CSTDDEF
#include <coin/IpStdCInterface.h>

#include <algorithm>
#include <vector>

#include "driver.h"

using Numbers = std::vector<double>;

// A Model is minimise f(x) subject to cl <= c(x) <= cu and lower <= x <= upper. Its matrices are lists of entries.
struct Model {
  Numbers start, lower, upper, cl, cu, jacobianRows, jacobianColumns, hessianRows, hessianColumns;
  // overhead is the time in evaluations that is not to be counted.
  double overhead = 0;
  virtual void value(const double* x, double* f) = 0;
  virtual void gradient(const double* x, double* g) = 0;
  virtual void constraints(const double* x, double* c) = 0;
  virtual void jacobian(const double* x, double* values) = 0;
  virtual void hessian(const double* x, double sigma, const double* lambda, double* values) = 0;
};

// Steering has k states and then k controls, with derivatives written by hand.
struct Steering : Model {
  int k;
  double h;
  Steering(int n, bool bounded) : k(n / 2), h(2.0 / n) {
    start.assign(n, 0), lower.assign(n, -1e20), upper.assign(n, 1e20), cl.assign(k, 0), cu.assign(k, 0);
    if (bounded) std::fill(lower.begin() + k, lower.end(), -1);
    jacobianRows = {0}, jacobianColumns = {0};
    for (int i = 1; i < k; i++) {
      for (int j : {i - 1, i, k + i - 1}) jacobianRows.push_back(i), jacobianColumns.push_back(j);
    }
    for (int j = 0; j < n; j++) hessianRows.push_back(j), hessianColumns.push_back(j);
  }
  void value(const double* x, double* f) override {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < k; i++) sum += x[i] * x[i] + 0.1 * x[k + i] * x[k + i];
    *f = h * sum;
  }
  void gradient(const double* x, double* g) override {
    for (int i = 0; i < k; i++) g[i] = 2 * h * x[i], g[k + i] = 0.2 * h * x[k + i];
  }
  void constraints(const double* x, double* c) override {
    c[0] = x[0] - 1;
    for (int i = 0; i + 1 < k; i++) c[i + 1] = x[i + 1] - x[i] - h * (x[k + i] - x[i] * x[i] * x[i]);
  }
  void jacobian(const double* x, double* values) override {
    *values++ = 1;
    for (int i = 0; i + 1 < k; i++, values += 3) values[0] = 3 * h * x[i] * x[i] - 1, values[1] = 1, values[2] = -h;
  }
  void hessian(const double* x, double sigma, const double* lambda, double* values) override {
    for (int i = 0; i < k; i++) values[i] = 2 * h * sigma, values[k + i] = 0.2 * h * sigma;
    for (int i = 0; i + 1 < k; i++) values[i] += 6 * h * x[i] * lambda[i + 1];
  }
};

// Remote is a model that the benchmark describes and evaluates. A request is a letter and its arguments, and the reply
// is the values and then the seconds that they took, all as raw doubles. Only those seconds are counted.
struct Remote : Model {
  static void receive(double* to, size_t count) {
    if (std::fread(to, 8, count, stdin) != count) fail("the benchmark is gone");
  }
  Remote() {
    std::cin.get();
    for (Numbers* v : {&start, &lower, &upper, &cl, &cu, &jacobianRows, &jacobianColumns, &hessianRows, &hessianColumns}) {
      double count;
      receive(&count, 1);
      v->resize(count);
      receive(v->data(), count);
    }
  }
  void ask(char what, const double* x, double* values, size_t count, const double* sigma = nullptr, const double* lambda = nullptr) {
    double counted;
    overhead += seconds(1, [&] {
      std::putchar(what);
      std::fwrite(x, 8, start.size(), stdout);
      if (sigma) std::fwrite(sigma, 8, 1, stdout), std::fwrite(lambda, 8, cl.size(), stdout);
      std::fflush(stdout);
      receive(values, count);
      receive(&counted, 1);
    });
    overhead -= counted;
  }
  void value(const double* x, double* f) override { ask('f', x, f, 1); }
  void gradient(const double* x, double* g) override { ask('g', x, g, start.size()); }
  void constraints(const double* x, double* c) override { ask('c', x, c, cl.size()); }
  void jacobian(const double* x, double* values) override { ask('j', x, values, jacobianRows.size()); }
  void hessian(const double* x, double sigma, const double* lambda, double* values) override {
    ask('h', x, values, hessianRows.size(), &sigma, lambda);
  }
};

Model& of(void* data) { return *static_cast<Model*>(data); }

Bool value(int, double* x, Bool, double* f, void* data) { return of(data).value(x, f), true; }
Bool gradient(int, double* x, Bool, double* g, void* data) { return of(data).gradient(x, g), true; }
Bool constraints(int, double* x, Bool, int, double* c, void* data) { return of(data).constraints(x, c), true; }

Bool pattern(const Numbers& rows, const Numbers& columns, int* toRows, int* toColumns) {
  std::copy(rows.begin(), rows.end(), toRows);
  std::copy(columns.begin(), columns.end(), toColumns);
  return true;
}

Bool jacobian(int, double* x, Bool, int, int, int* rows, int* columns, double* values, void* data) {
  if (!values) return pattern(of(data).jacobianRows, of(data).jacobianColumns, rows, columns);
  return of(data).jacobian(x, values), true;
}

Bool hessian(int, double* x, Bool, double sigma, int, double* lambda, Bool, int, int* rows, int* columns, double* values, void* data) {
  if (!values) return pattern(of(data).hessianRows, of(data).hessianColumns, rows, columns);
  return of(data).hessian(x, sigma, lambda, values), true;
}

Reply solve(long repeats, Model&& m, double tolerance) {
  auto text = [](const char* s) { return const_cast<char*>(s); };
  double f = 0, took = seconds(repeats, [&] {
    IpoptProblem p = CreateIpoptProblem(m.start.size(), m.lower.data(), m.upper.data(), m.cl.size(), m.cl.data(), m.cu.data(),
                                        m.jacobianRows.size(), m.hessianRows.size(), 0, value, constraints, gradient, jacobian, hessian);
    AddIpoptIntOption(p, text("print_level"), 0);
    AddIpoptStrOption(p, text("sb"), text("yes"));
    AddIpoptNumOption(p, text("tol"), tolerance);
    Numbers x = m.start;
    int status = IpoptSolve(p, x.data(), nullptr, &f, nullptr, nullptr, nullptr, &m);
    if (status != Solve_Succeeded) fail("Ipopt ended with code " + std::to_string(status));
    FreeIpoptProblem(p);
  });
  return {took - m.overhead, 1, f};
}

int main() {
  return serve([](long repeats, const std::string& work, int n) {
    double tolerance;
    std::cin >> tolerance;
    if (work == "remote") return solve(repeats, Remote(), tolerance);
    return solve(repeats, Steering(n, work == "bounded-steering"), tolerance);
  });
}
