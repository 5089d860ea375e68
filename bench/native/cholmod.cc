// CHOLMOD with its defaults, on the grids of sparse.go.
#include <suitesparse/cholmod.h>

#include <map>
#include <utility>

#include "driver.h"

// This runs CHOLMOD's parallel loops in place. OpenMP's own version makes a system call for each, even on one thread,
// which takes a third of the time on a plane grid.
extern "C" void GOMP_parallel(void (*loop)(void*), void* data, unsigned, unsigned) { loop(data); }

cholmod_common common;

// laplacian returns the upper triangle for a grid with so many points along each of its dimensions.
cholmod_sparse* laplacian(int side, int dimensions) {
  int n = 1;
  for (int d = 0; d < dimensions; d++) n *= side;
  cholmod_sparse* a = cholmod_allocate_sparse(n, n, long(n) * (dimensions + 1), 1, 1, 1, CHOLMOD_REAL, &common);
  int *start = static_cast<int*>(a->p), *rows = static_cast<int*>(a->i), count = 0;
  double* values = static_cast<double*>(a->x);
  for (int j = 0; j < n; j++) {
    start[j] = count;
    for (int step = n / side; step > 0; step /= side) {
      if (j / step % side > 0) rows[count] = j - step, values[count++] = -1;
    }
    rows[count] = j, values[count++] = 2 * dimensions;
  }
  start[n] = count;
  return a;
}

// lastPivot is the reciprocal of the inverse's last entry.
double lastPivot(cholmod_factor* factor) {
  cholmod_dense* b = cholmod_zeros(factor->n, 1, CHOLMOD_REAL, &common);
  static_cast<double*>(b->x)[factor->n - 1] = 1;
  cholmod_dense* x = cholmod_solve(CHOLMOD_A, factor, b, &common);
  double pivot = 1 / static_cast<double*>(x->x)[factor->n - 1];
  cholmod_free_dense(&b, &common);
  cholmod_free_dense(&x, &common);
  return pivot;
}

int main() {
  cholmod_start(&common);
  std::map<std::pair<int, int>, std::pair<cholmod_sparse*, cholmod_factor*>> grids;
  return serve([&](long repeats, const std::string& work, int side) {
    int dimensions;
    std::cin >> dimensions;
    auto& grid = grids[{side, dimensions}];
    if (!grid.first) grid.first = laplacian(side, dimensions);
    double took = seconds(repeats, [&] {
      if (work == "analyse" || !grid.second) {
        cholmod_free_factor(&grid.second, &common);
        grid.second = cholmod_analyze(grid.first, &common);
      }
      if (!cholmod_factorize(grid.first, grid.second, &common) || common.status != CHOLMOD_OK) fail("CHOLMOD found no factor");
    });
    return Reply{took, 1, lastPivot(grid.second)};
  });
}
