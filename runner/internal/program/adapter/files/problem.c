/* A problem for optsweep in C: a chain of springs that stiffen, hung between two hooks. Replace evaluate() with your own.
 *
 *     cc -O2 -o problem problem.c
 *     problems: [{name: chain, command: ./problem, n: 20, start: 0, parameters: {load: [1, 10]}}]
 *
 * It assumes a little-endian processor. Standard output carries the protocol, so print to standard error.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum { OFFERS_GRADIENT = 1 }; /* without it the worker takes differences */

static uint64_t n;  /* the number of variables */
static double load; /* a parameter */

/* evaluate returns f(x), and writes its gradient to g. */
static double evaluate(const double *x, double *g) {
    double f = 0;
    for (uint64_t i = 0; i < n; i++) {
        f += load * x[i];
        g[i] = load;
    }
    for (uint64_t i = 0; i <= n; i++) { /* spring i joins x[i-1] to x[i], and the hooks are at 0 */
        double s = (i < n ? x[i] : 0) - (i > 0 ? x[i - 1] : 0), force = s + s * s * s;
        f += s * s / 2 + s * s * s * s / 4;
        if (i < n) g[i] += force;
        if (i > 0) g[i - 1] -= force;
    }
    return f;
}

/* parameter returns a number from the problem's entry in the sweep file. */
static double parameter(const char *json, const char *name, double otherwise) {
    char key[100];
    snprintf(key, sizeof key, "\"%s\":", name);
    const char *found = strstr(json, key);
    return found ? strtod(found + strlen(key), NULL) : otherwise;
}

static void reply(const void *body, size_t bytes) {
    uint32_t header[2] = {'R', (uint32_t)bytes};
    fwrite(header, sizeof header, 1, stdout);
    fwrite(body, 1, bytes, stdout);
    fflush(stdout);
}

int main(void) {
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    fputs("optsweep problem 1\n", stdout);
    fflush(stdout);
    uint32_t header[2]; /* the kind of a message, and the length of its body */
    while (fread(header, sizeof header, 1, stdin) == 1) {
        double *body = calloc(header[1] + 1, 1), *g = calloc(n + 1, sizeof *g);
        if (!body || !g || fread(body, 1, header[1], stdin) != header[1]) return 1;
        if (header[0] == 'P') { /* a new task: n, the start, and JSON */
            memcpy(&n, body, sizeof n);
            load = parameter((const char *)(body + 1 + n), "load", 1);
            uint64_t description[3] = {OFFERS_GRADIENT, 0, 0}; /* no residuals and no constraints */
            reply(description, sizeof description);
        } else if (header[0] == 'g') {
            evaluate(body, g);
            reply(g, n * sizeof *g);
        } else { /* 'f' asks for the value, and 't' for the processor time so far */
            double answer = header[0] == 'f' ? evaluate(body, g) : (double)clock() / CLOCKS_PER_SEC;
            reply(&answer, sizeof answer);
        }
        free(body);
        free(g);
    }
    return 0;
}
