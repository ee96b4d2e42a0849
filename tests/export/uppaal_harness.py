"""Runs the declarations of an UPPAAL export as C++, which they nearly are.

The loop here stands in for the export's two automata. So this tests the exported logic, laws and
prices, and says nothing on how UPPAAL itself reads them.
"""

import re
import subprocess
from pathlib import Path
from string import Template
from xml.etree import ElementTree

PROGRAM = Template("""
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <random>

std::mt19937_64 bits;
double random(double max) { return std::uniform_real_distribution(0.0, max)(bits); }
double random_normal(double mean, double sd) { return std::normal_distribution(mean, sd)(bits); }
double random_gamma(double k, double scale) { return std::gamma_distribution(k, scale)(bits); }
double random_weibull(double k, double scale) { return std::weibull_distribution(k, scale)(bits); }
double ln(double x) { return std::log(x); }
int fint(double x) { return static_cast<int>(x); }

struct Run {
$declarations
  void go_(double* sums_, double* squares_) {
    for (start(); observed < checkpoints;) {
      const int id = std::min_element(std::begin(due), std::end(due)) - due;
      const double look_ = $look;
      const double next_ = $has_timers ? std::min(due[id], look_) : look_;
      $prices
      now = next_;
      next_ == look_ ? observe() : fire(id);
    }
    for (const double answer_ : {$answers}) {
      *sums_++ += answer_;
      *squares_++ += answer_ * answer_;
    }
  }
};

int main() {
  double sums[$count] = {}, squares[$count] = {};
  for (int run = 0; run < $runs; ++run) Run{}.go_(sums, squares);
  for (int i = 0; i < $count; ++i) std::printf("%.17g %.17g\\n", sums[i], squares[i]);
}
""")


def estimate(model: Path, runs: int) -> list[tuple[float, float]]:
    """The mean and its standard error for each query."""
    root = ElementTree.parse(model).getroot()
    declarations = root.findtext("declaration")
    for pattern, replacement in ((r"^int\[.*?\]", "int"), (r"^(hybrid )?clock ", "double "),
                                 (r"^const ", "static constexpr ")):
        declarations = re.sub(pattern, replacement, declarations, flags=re.M)
    invariant = root.findtext("template/location[@id='Watching']/label")
    look, *prices = re.split(r" && (?=\w+' == )", invariant.removeprefix("now <= "))
    answers = [re.search(r"(\w+\[\d+\])\)$", query.text)[1] for query in root.iter("formula")]

    source, program = model.with_suffix(".cpp"), model.with_suffix("")
    source.write_text(PROGRAM.substitute(
        declarations=declarations, look=look, runs=runs, count=len(answers),
        has_timers=int("Timer(" in root.findtext("system")),
        prices="".join(price.replace("' == ", " += (next_ - now) * ") + ";" for price in prices),
        answers=", ".join(f"1.0 * {answer}" for answer in answers)))
    subprocess.run(["g++", "-std=c++20", "-O1", source, "-o", program], check=True)
    printed = subprocess.run([program], check=True, capture_output=True, text=True, timeout=600)
    estimates = []
    for line in printed.stdout.splitlines():
        mean, square = (float(total) / runs for total in line.split())
        estimates.append((mean, (max(square - mean * mean, 0) / runs) ** 0.5))
    return estimates
