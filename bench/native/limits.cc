// What one core can do at best: move arrays with next to no arithmetic, and do arithmetic with no memory.
#include "driver.h"

#if defined(__AVX512F__)
constexpr int bytes = 64;
#elif defined(__AVX__)
constexpr int bytes = 32;
#else
constexpr int bytes = 16;
#endif
constexpr int width = bytes / 8;
using Words = long __attribute__((vector_size(bytes), may_alias));
using Numbers = double __attribute__((vector_size(bytes)));

// stream reads some arrays of n numbers side by side, and reads and rewrites others.
template <int reads, int rewrites>
Reply stream(long repeats, long n) {
  constexpr int unroll = 4;
  const long length = n / width / unroll * unroll, stride = length + 5 * unroll;
  Array all(stride * width * (reads + rewrites), [](long i) { return i; });
  Words *words = reinterpret_cast<Words*>(all.p), sums[unroll] = {};
  double took = seconds(repeats, [&] {
    Words local[unroll] = {}, *at = words;
    for (Words* end = at + length; at < end; at += unroll) {
      for (int u = 0; u < unroll; u++) {
        for (int k = 0; k < reads; k++) local[u] ^= at[k * stride + u];
        for (int k = reads; k < reads + rewrites; k++) at[k * stride + u] += 1;
      }
    }
    for (int u = 0; u < unroll; u++) sums[u] += local[u];
  });
  return {took, double(length * width) / n, double((sums[0] ^ sums[1] ^ sums[2] ^ sums[3])[0])};
}

// arithmetic keeps independent multiplications and additions in flight, as many of each. Its unit is one of them.
Reply arithmetic(long repeats, int n) {
  constexpr int chains = 7;
  Numbers products[chains], sums[chains], factor = Numbers{} + (1 + 1e-15 / n), total = {};
  double took = seconds(repeats, [&] {
    for (int k = 0; k < chains; k++) products[k] = sums[k] = total * 1e-30 + double(k + 1);
    for (int i = 0; i < n; i++) {
      for (int k = 0; k < chains; k++) products[k] *= factor, sums[k] += factor;
    }
    for (int k = 0; k < chains; k++) total += products[k] + sums[k];
  });
  return {took, 2.0 * chains * width * n, total[0]};
}

int main() {
  return serve([](long repeats, const std::string& work, int n) {
    if (work == "read-2") return stream<2, 0>(repeats, n);
    if (work == "read-4") return stream<4, 0>(repeats, n);
    if (work == "rewrite") return stream<0, 1>(repeats, n);
    if (work == "rewrite-4") return stream<0, 4>(repeats, n);
    if (work == "arithmetic") return arithmetic(repeats, n);
    fail("no such work: " + work);
  });
}
