// A driver times a peer on request. Each line of its input is "REPEATS WORK N ...", and it answers with a line
// "SECONDS UNITS ANSWER": the time of all the repeats, what one repeat's time is divided by, and a number to check.
#pragma once

#include <malloc.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <string>

struct Reply {
  double seconds, units, answer;
};

[[noreturn]] inline void fail(const std::string& why) {
  std::cerr << why << '\n';
  std::exit(1);
}

template <class Work>
double seconds(long repeats, Work work) {
  auto began = std::chrono::steady_clock::now();
  while (repeats--) {
    work();
    asm volatile("" ::: "memory");
  }
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

template <class Handler>
int serve(Handler handle) {
  // Freed memory stays with the process, so that a peer does not pay for page faults in every solve.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  long repeats;
  std::string work;
  for (int n; std::cin >> repeats >> work >> n;) {
    Reply r = handle(repeats, work, n);
    std::printf("%.17g %.17g %.17g\n", r.seconds, r.units, r.answer);
    std::fflush(stdout);
  }
  return 0;
}

// sample gives the elements of samples in kernels.go.
inline auto sample(long salt) {
  return [salt](long i) { return double((i * 7919 + salt * 104729) % 1009) / 1009 - 0.5; };
}

// Array starts on a cache line.
struct Array {
  double* p;
  template <class Element>
  Array(long n, Element element) : p(static_cast<double*>(std::aligned_alloc(64, (n / 8 + 1) * 64))) {
    for (long i = 0; i < n; i++) p[i] = element(i);
  }
  Array(const Array&) = delete;
  ~Array() { std::free(p); }
  operator double*() const { return p; }
};
