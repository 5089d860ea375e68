"""Reads tables of costs as JSON, and prints SciPy's statistics for each."""

import itertools
import json
import math
import sys
import warnings
from fractions import Fraction

import numpy as np
from scipy import stats

# A table is a list of problems, a problem a list of instances, and an instance a list of costs, with 0 for a failure.
Table = list[list[list[int]]]


def advantage(own: int, other: int) -> Fraction:
    if own == 0 or other == 0:
        return Fraction((other == 0) - (own == 0))
    return Fraction(other - own, max(own, other))


def signed_rank(differences: list[float]) -> tuple[float, float]:
    d = np.array([x for x in differences if x != 0])
    ranks = stats.rankdata(abs(d))
    if len(d) > 50:
        result = stats.wilcoxon(d, correction=False, method="approx")
    elif len(set(ranks)) == len(d):
        result = stats.wilcoxon(d, method="exact")
    else:  # its exact test ignores ties, so try every choice of signs
        signed = np.sign(d) * ranks
        p = stats.permutation_test((signed,), np.sum, permutation_type="samples", n_resamples=math.inf).pvalue
        return float(stats.wilcoxon(d, method="approx").statistic), float(p)
    return float(result.statistic), float(result.pvalue)


def describe(table: Table) -> dict[str, object]:
    solvers = range(len(table[0][0]))
    tests = {}
    for a, b in itertools.combinations(solvers, 2):
        means = [float(sum(advantage(row[a], row[b]) for row in rows) / len(rows)) for rows in table]
        tests[f"{a} {b}"] = signed_rank(means)
    common = np.array([row for rows in table for row in rows if all(row)])
    return {"Tests": tests, "Means": list(stats.gmean(common + 10) - 10)}


warnings.simplefilter("ignore")
json.dump([describe(table) for table in json.load(sys.stdin)], sys.stdout)
