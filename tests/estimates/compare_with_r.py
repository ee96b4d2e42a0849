#!/usr/bin/env python3
"""Fit seeded, censored samples with ftm and with R's survival package, and compare the two.

From the project's root, with Debian's r-cran-survival:  tests/estimates/compare_with_r.py [FTM]
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SAMPLES = 60
LAWS = ("exponential", "weibull", "lognormal")
TOLERANCES = {"parameters": 1e-6, "log-likelihood": 1e-9, "variances": 1e-3, "Kaplan-Meier": 1e-9}

# For each file: a line for each law, and one for the last step of the Kaplan-Meier curve above 0.
R_PROGRAM = """
library(survival)
for (file in commandArgs(TRUE)) {
  d <- read.csv(file)
  d <- d[rep(seq_len(nrow(d)), d$count), ]
  for (law in c("exponential", "weibull", "lognormal")) {
    f <- survreg(Surv(d$from, d$to, type = "interval2") ~ 1, dist = law,
                 control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
    cat(sprintf("%.15g", c(exp(coef(f)), f$scale, f$loglik[2], diag(vcov(f)))), "\\n")
  }
  k <- summary(survfit(Surv(d$from, !is.na(d$to)) ~ 1, conf.type = "log-log"))
  i <- max(which(k$surv > 0))
  cat(sprintf("%.15g", c(k$surv[i], k$lower[i], k$upper[i])), "\\n")
}
"""


def sample(seed: int) -> str:
    """Even seeds have exact and right-censored times; odd ones have inspections too."""
    draws = random.Random(seed)
    shape = draws.uniform(0.6, 4)
    lines = ["from,to,count"]
    for _ in range(draws.choice([15, 60, 2000])):
        life, end = draws.weibullvariate(1000, shape), draws.uniform(300, 2500)
        low, high = life, life
        if life > end:
            low, high = end, None
        elif seed % 2 and draws.random() < 0.7:
            low = math.floor(4 * life / end) * end / 4
            high = low + end / 4
        lines.append(f"{low or ''},{high or ''},{draws.randint(1, 3)}")
    return "\n".join(lines) + "\n"


def gaps(ours: dict, law: str, theirs: list[float], curve: list[float]) -> dict[str, float]:
    time, sigma, log_likelihood, *variances = theirs
    expected = {"exponential": [1 / time], "weibull": [1 / sigma, time], "lognormal": [time, sigma]}
    diagonal = [row[i] for i, row in enumerate(ours["log_covariance"])]
    pairs = {
        "parameters": zip([result["value"] for result in ours["results"]], expected[law]),
        "log-likelihood": [(ours["candidates"][0]["log_likelihood"], log_likelihood)],
        "variances": zip(diagonal, variances[::-1] if law == "weibull" else variances),
    }
    steps = ours["survival"]
    if steps["method"] == "kaplan-meier" and steps["value"][-1] > 0:
        pairs["Kaplan-Meier"] = zip([steps["value"][-1], *steps["interval"][-1]], curve)
    return {name: max(abs(a / b - 1) for a, b in both) for name, both in pairs.items()}


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def main() -> None:
    ftm = sys.argv[1] if len(sys.argv) > 1 else "build/ftm"
    worst: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{seed}.csv") for seed in range(SAMPLES)]
        for seed, file in enumerate(files):
            file.write_text(sample(seed))
        program = Path(folder, "fit.R")
        program.write_text(R_PROGRAM)
        lines = output_of("Rscript", program, *files).splitlines()
        rows = iter([float(word) for word in line.split()] for line in lines)
        for file in files:
            *fits, curve = (next(rows) for _ in range(len(LAWS) + 1))
            for law, theirs in zip(LAWS, fits):
                ours = json.loads(output_of(ftm, "fit", file, "--law", law, "--format", "json"))
                for name, gap in gaps(ours, law, theirs, curve).items():
                    worst[name] = max(worst.get(name, 0), gap)
    for name, tolerance in TOLERANCES.items():
        print(f"{name}: largest relative difference {worst[name]:.1e} (allowed {tolerance:g})")
    sys.exit(any(not worst[name] <= tolerance for name, tolerance in TOLERANCES.items()))


if __name__ == "__main__":
    main()
