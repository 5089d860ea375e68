// Times the functions of formulas.h. A request ends with the problem's start, and the point and the answer are those
// of formula.go.
#include "formulas.h"

#include <map>

#include "driver.h"

int main() {
  const std::map<std::string, decltype(&tridia)> problems = {
      {"tridia", tridia},
      {"extended-rosenbrock", extended_rosenbrock},
      {"extended-powell", extended_powell},
      {"raydan-1", raydan_1},
      {"bdqrtic", bdqrtic},
      {"dixmaanf", dixmaanf},
      {"perturbed-quadratic", perturbed_quadratic},
      {"extended-psc1", extended_psc1},
      {"discrete-integral-equation", discrete_integral_equation},
      {"edensch", edensch},
  };
  return serve([&](long repeats, const std::string& work, int n) {
    if (!problems.count(work)) fail("no such work: " + work);
    auto near_start = [](long i) {
      double start;
      std::cin >> start;
      return start + 0.1 * sample(1)(i);
    };
    Array x(n, near_start), g(n, sample(2)), weights(n, sample(3)), scratch(4L * n, sample(4));
    auto evaluate = problems.at(work);
    double f = 0, took = seconds(repeats, [&] { f = evaluate(n, g, x, scratch); });
    double product = 0, squares = 0;
    for (int i = 0; i < n; i++) {
      product += g[i] * weights[i];
      squares += g[i] * g[i];
    }
    return Reply{took, 1, log(fabs(f)) + product / sqrt(squares)};
  });
}
