// Package report says which solver did best on a set of problems, and how far that can be trusted.
//
// Collect runs in [Results], from a sweep's rows or from any other source. [Results.Compare] then fixes a measure of
// cost and a set of solvers, and the [Comparison] gives the standings, performance and data profiles, the pairwise
// table, and the verdict. No figure depends on the order in which the runs were added.
package report
