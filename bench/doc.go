// Package bench compares optsweep with its peers. Each benchmark runs both sides in turn and reports their ratio,
// so that the figure says little about the machine. docs/performance.md gives the commands and the results.
package bench
