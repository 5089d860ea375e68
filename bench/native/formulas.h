// The ten problems of by_hand.go in plain C, written so that the compiler vectorises every loop. Each returns f and
// writes the gradient to g. A value is never passed from one point to the next, which would keep a loop scalar: it is
// computed again, or kept in the array w of 4n numbers.
#pragma once

#include <math.h>

#define PROBLEM(name) \
  __attribute__((noinline)) static double name(int n, double* __restrict g, const double* __restrict x, double* __restrict w)

PROBLEM(tridia) {
  double first = 2 * x[1] - x[0], last = 2 * x[n - 1] - x[n - 2];
  double f = (x[0] - 1) * (x[0] - 1) + n * last * last;
  g[0] = 2 * (x[0] - 1) - 4 * first;
  for (int i = 1; i < n - 1; i++) {
    double weight = i + 1, r = 2 * x[i] - x[i - 1], own = weight * r;
    f += own * r;
    g[i] = 4 * own - 2 * (weight + 1) * (2 * x[i + 1] - x[i]);
  }
  g[n - 1] = 4 * n * last;
  return f;
}

PROBLEM(extended_rosenbrock) {
  double f = 0;
  for (int i = 0; i < n / 2; i++) {
    double u = x[2 * i], r = x[2 * i + 1] - u * u, s = 1 - u, t = 100 * r;
    f += t * r + s * s;
    g[2 * i] = -4 * t * u - 2 * s;
    g[2 * i + 1] = 2 * t;
  }
  return f;
}

PROBLEM(extended_powell) {
  double f = 0;
  for (int i = 0; i < n / 4; i++) {
    const double* p = x + 4 * i;
    double a = p[0] + 10 * p[1], b = p[2] - p[3], c = p[1] - 2 * p[2], d = p[0] - p[3];
    double b5 = 5 * b, c3 = c * c * c, d3 = 10 * d * d * d;
    f += a * a + b5 * b + c3 * c + d3 * d;
    g[4 * i] = 2 * a + 4 * d3;
    g[4 * i + 1] = 20 * a + 4 * c3;
    g[4 * i + 2] = 2 * b5 - 8 * c3;
    g[4 * i + 3] = -2 * b5 - 4 * d3;
  }
  return f;
}

PROBLEM(raydan_1) {
  double f = 0;
  for (int i = 0; i < n; i++) {
    double weight = 0.1 * (i + 1), e = exp(x[i]);
    f += weight * (e - x[i]);
    g[i] = weight * (e - 1);
  }
  return f;
}

PROBLEM(bdqrtic) {
  double f = 0, total = 0, last = 5 * x[n - 1] * x[n - 1];
  double* q = w + 8;  // the inner sums, after zeros
  q[-1] = q[-2] = q[-3] = 0;
  for (int i = 0; i < n - 4; i++) {
    double r = 3 - 4 * x[i];
    q[i] = x[i] * x[i] + 2 * x[i + 1] * x[i + 1] + 3 * x[i + 2] * x[i + 2] + 4 * x[i + 3] * x[i + 3] + last;
    f += r * r + q[i] * q[i];
    total += q[i];
  }
  for (int i = 0; i < n - 4; i++) g[i] = 4 * x[i] * (q[i] + 2 * q[i - 1] + 3 * q[i - 2] + 4 * q[i - 3] + 8) - 24;
  g[n - 4] = 4 * x[n - 4] * (2 * q[n - 5] + 3 * q[n - 6] + 4 * q[n - 7]);
  g[n - 3] = 4 * x[n - 3] * (3 * q[n - 5] + 4 * q[n - 6]);
  g[n - 2] = 16 * x[n - 2] * q[n - 5];
  g[n - 1] = 20 * x[n - 1] * total;
  return f;
}

PROBLEM(dixmaanf) {
  const double c = 0.0625, step = 1.0 / n;
  int m = n / 3;
  double p = x[1] + x[1] * x[1], v = x[n - 1];
  double f = 1 + x[0] * x[0] * (step + c * p * p) + v * v;
  g[0] = 2 * x[0] * (step + c * p * p);
  g[n - 1] = 2 * v + 2 * c * x[n - 2] * x[n - 2] * (v + v * v) * (1 + 2 * v);
  for (int i = 1; i < n - 1; i++) {
    double u = x[i], next = x[i + 1] + x[i + 1] * x[i + 1], half = u * (step * (i + 1) + c * next * next);
    f += u * half;
    g[i] = 2 * (half + c * x[i - 1] * x[i - 1] * (u + u * u) * (1 + 2 * u));
  }
  // Each point couples an element of each third.
#pragma omp simd reduction(+ : f)
  for (int i = 0; i < m; i++) {
    double a = x[i], b = x[i + m], d = x[i + 2 * m];
    double s = c * a * b * b * b, t = c * b * d * d * d, weight = c * step * (i + 1);
    f += s * a * b + t * b * d + weight * a * d;
    g[i] += 2 * s * b + weight * d;
    g[i + m] += 4 * s * a + 2 * t * d;
    g[i + 2 * m] += 4 * t * b + weight * a;
  }
  return f;
}

PROBLEM(perturbed_quadratic) {
  double f = 0, total = 0;
  for (int i = 0; i < n; i++) total += x[i];
  for (int i = 0; i < n; i++) {
    double t = (i + 1) * x[i];
    f += t * x[i];
    g[i] = 2 * t + total / 50;
  }
  return f + total * total / 100;
}

// In one loop the sine and cosine would become a call of sincos, which GCC does not vectorise.
PROBLEM(extended_psc1) {
  double f = 0, *s = w, *c = w + n;
  for (int i = 0; i < n; i++) s[i] = sin(x[i]);
  for (int i = 0; i < n; i++) c[i] = cos(x[i]);
  for (int i = 0; i < n / 2; i++) {
    double u = x[2 * i], v = x[2 * i + 1], q = u * u + v * v + u * v;
    f += q * q + s[2 * i] * s[2 * i] + c[2 * i + 1] * c[2 * i + 1];
    g[2 * i] = 2 * (q * (2 * u + v) + s[2 * i] * c[2 * i]);
    g[2 * i + 1] = 2 * (q * (2 * v + u) - s[2 * i + 1] * c[2 * i + 1]);
  }
  return f;
}

// Both kinds of running sum go forwards: what lies above a point is the total less what does not.
PROBLEM(discrete_integral_equation) {
  double f = 0, h = 1.0 / (n + 1), *low = w, *high = w + n, *r = w + 2 * n;
  double below = 0, above = 0;
#pragma omp simd reduction(inscan, + : below, above)
  for (int i = 0; i < n; i++) {
    double t = h * (i + 1), u = x[i] + t + 1, cube = u * u * u;
    below += t * cube;
    above += (1 - t) * cube;
#pragma omp scan inclusive(below, above)
    low[i] = below;
    high[i] = above;
  }
  for (int i = 0; i < n; i++) {
    double t = h * (i + 1);
    r[i] = x[i] + 0.5 * h * ((1 - t) * low[i] + t * (above - high[i]));
    f += r[i] * r[i];
  }
  double before = 0, after = 0;
#pragma omp simd reduction(inscan, + : before, after)
  for (int i = 0; i < n; i++) {
    low[i] = before;
    high[i] = after;
#pragma omp scan exclusive(before, after)
    before += h * (i + 1) * r[i];
    after += (1 - h * (i + 1)) * r[i];
  }
  for (int i = 0; i < n; i++) {
    double t = h * (i + 1), u = x[i] + t + 1;
    g[i] = 2 * r[i] + 3 * h * u * u * (t * (after - high[i]) + (1 - t) * low[i]);
  }
  return f;
}

PROBLEM(edensch) {
  double a = x[0] - 2, before = x[n - 2] - 2, v = x[n - 1];
  double f = 16 + a * a * (a * a + x[1] * x[1]) + (x[1] + 1) * (x[1] + 1);
  g[0] = 4 * a * a * a + 2 * a * x[1] * x[1];
  for (int i = 1; i < n - 1; i++) {
    double a = x[i] - 2, a3 = a * a * a, b = a * x[i + 1], c = x[i + 1] + 1, before = x[i - 1] - 2;
    f += a3 * a + b * b + c * c;
    g[i] = 4 * a3 + 2 * (b * x[i + 1] + before * before * x[i] + x[i] + 1);
  }
  g[n - 1] = 2 * (before * before * v + v + 1);
  return f;
}
