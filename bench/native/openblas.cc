// OpenBLAS on one thread. The data and the answers are those of kernels.go.
#include <cblas.h>
#include <strings.h>

#include <algorithm>

#include "driver.h"

extern "C" void dpotrf_(const char* triangle, const int* n, double* a, const int* stride, int* info);

Reply dot(long repeats, int n) {
  Array x(n, sample(1)), y(n, sample(2));
  double product = 0, took = seconds(repeats, [&] { product = cblas_ddot(n, x, 1, y, 1); });
  return {took, 1, product};
}

Reply axpy(long repeats, int n) {
  Array x(n, sample(1)), y(n, sample(2));
  double took = seconds(repeats, [&] { cblas_daxpy(n, 1.0 / repeats, x, 1, y, 1); });
  return {took, 1, cblas_ddot(n, x, 1, y, 1)};
}

// update is the level-2 work of one BFGS iteration: H gains a symmetric matrix of rank two, and multiplies a vector.
Reply update(long repeats, int n, CBLAS_UPLO triangle) {
  Array h(long(n) * n, [n](long i) { return i % (n + 1) == 0; }), s(n, sample(1)), u(n, sample(2)), g(n, sample(3)), hg(n, sample(3));
  double took = seconds(repeats, [&] {
    cblas_dsyr2(CblasColMajor, triangle, n, 1.0 / repeats, s, 1, u, 1, h, n);
    cblas_dsymv(CblasColMajor, triangle, n, 1, h, n, g, 1, 0, hg, 1);
  });
  return {took, 1, cblas_ddot(n, g, 1, hg, 1)};
}

// cholesky factors a copy of the matrix, as the others do, and answers with the last pivot.
Reply cholesky(long repeats, int n) {
  long size = long(n) * n;
  auto entry = [n](long k) {
    long i = std::max(k / n, k % n), j = std::min(k / n, k % n);
    return i == j ? n / 8.0 : sample(j)(i * (j + 1));
  };
  Array a(size, entry), factor(size, entry);
  int info = 0;
  double took = seconds(repeats, [&] {
    for (long j = 0; j < n; j++) std::copy(a + j * (n + 1), a + (j + 1) * n, factor + j * (n + 1));
    dpotrf_("L", &n, factor, &n, &info);
  });
  if (info != 0) fail("dpotrf failed");
  return {took, 1, factor[size - 1] * factor[size - 1]};
}

int main() {
  const char* wanted = std::getenv("OPENBLAS_CORETYPE");
  if (wanted && strcasecmp(wanted, openblas_get_corename()) != 0) {
    fail(std::string("OpenBLAS runs its kernel ") + openblas_get_corename() + ", not " + wanted);
  }
  return serve([](long repeats, const std::string& work, int n) {
    if (work == "dot") return dot(repeats, n);
    if (work == "axpy") return axpy(repeats, n);
    if (work == "update-lower") return update(repeats, n, CblasLower);
    if (work == "update-upper") return update(repeats, n, CblasUpper);
    if (work == "cholesky") return cholesky(repeats, n);
    fail("no such work: " + work);
  });
}
