/* A solver for optsweep in C: the Barzilai-Borwein method with backtracking. Replace solve() with your own.
 *
 *     cc -O2 -o solver solver.c -lm
 *     coordinator solve rosenbrock --solver '{command: ./solver, memory: 5}'
 *
 * It assumes a little-endian processor. Standard output carries the protocol, so print to standard error.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static uint64_t n;     /* the number of variables */
static char *settings; /* JSON, with the options */
static double waited;  /* seconds of this solve that were not the solver's */

static double now(void) {
    struct timespec t;
    timespec_get(&t, TIME_UTC);
    static time_t origin;
    if (!origin) origin = t.tv_sec;
    return (double)(t.tv_sec - origin) + 1e-9 * (double)t.tv_nsec;
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        perror("calloc");
        exit(1);
    }
    return memory;
}

static void receive(void *data, size_t bytes) {
    if (fread(data, 1, bytes, stdin) != bytes) exit(0); /* the worker has no more for us */
}

static void send_message(uint32_t kind, const void *body, size_t bytes) {
    uint32_t header[2] = {kind, (uint32_t)bytes};
    fwrite(header, sizeof header, 1, stdout);
    fwrite(body, 1, bytes, stdout);
    fflush(stdout);
}

/* ask sends x with a request, and writes the reply to *f and g where they are not NULL: 'f' gives the value, 'g' the
 * gradient, 'b' both, and 'i' reports an iterate. It returns 0 when the run is over. */
static int ask(uint32_t kind, const double *x, double *f, double *g) {
    double began = now();
    uint32_t header[2];
    send_message(kind, x, n * sizeof *x);
    receive(header, sizeof header);
    if (header[0] == 'R' && f) receive(f, sizeof *f);
    if (header[0] == 'R' && g) receive(g, n * sizeof *g);
    waited += now() - began;
    return header[0] == 'R';
}

/* option returns a number from the solver's entry in the sweep file. */
static double option(const char *name, double otherwise) {
    char key[100];
    snprintf(key, sizeof key, "\"%s\":", name);
    const char *found = strstr(settings, key);
    return found ? strtod(found + strlen(key), NULL) : otherwise;
}

/* solve works from x, with room for three more vectors, until it is told to stop or gives up with a status. */
static const char *solve(double *x, double *work) {
    enum { MOST = 100 };
    double *g = work, *next = work + n, *next_g = work + 2 * n;
    double f, recent[MOST], step = 1;
    int memory = (int)fmin(fmax(option("memory", 10), 1), MOST);
    if (!ask('b', x, &f, g)) return "";
    for (int k = 0; k < memory; k++) recent[k] = f;
    for (int k = 0;; k = (k + 1) % memory) {
        double slope = 0, highest = f, sy = 0;
        for (uint64_t i = 0; i < n; i++) slope += g[i] * g[i];
        for (int j = 0; j < memory; j++) highest = fmax(highest, recent[j]);
        for (;; step /= 2) {
            if (step < 1e-30) return "line_search_failed";
            for (uint64_t i = 0; i < n; i++) next[i] = x[i] - step * g[i];
            if (!ask('f', next, &f, NULL)) return "";
            if (f <= highest - 1e-4 * step * slope) break; /* false for NaN */
        }
        if (!memcmp(next, x, n * sizeof *x)) return "stalled";
        if (!ask('g', next, NULL, next_g) || !ask('i', next, NULL, NULL)) return "";
        for (uint64_t i = 0; i < n; i++) sy += (next[i] - x[i]) * (next_g[i] - g[i]);
        step = sy > 0 ? fmin(step * step * slope / sy, 1e10) : 1;
        recent[k] = f;
        memcpy(x, next, n * sizeof *x);
        memcpy(g, next_g, n * sizeof *g);
    }
}

int main(void) {
#ifdef _WIN32
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    fputs("optsweep solver 1\n", stdout);
    fflush(stdout);
    for (;;) {
        uint32_t header[2];
        uint64_t constraints;
        receive(header, sizeof header);
        receive(&n, sizeof n);
        receive(&constraints, sizeof constraints);
        double *x = allocate(4 * n, sizeof *x);
        receive(x, n * sizeof *x);
        size_t length = header[1] - 16 - n * sizeof *x;
        settings = allocate(length + 1, 1);
        receive(settings, length);

        waited = 0;
        double began = now();
        const char *status = constraints > 0 ? "skipped" : solve(x, x + n);
        char report[200];
        snprintf(report, sizeof report, "{\"status\": \"%s\", \"message\": \"%s\", \"seconds\": %.9f}", status,
                 constraints > 0 ? "the solver takes no constraints" : "", fmax(0, now() - began - waited));
        send_message('d', report, strlen(report));
        free(x);
        free(settings);
    }
}
