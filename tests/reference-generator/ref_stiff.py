"""Standard stiff problems solved with SciPy's Radau. Usage: python3 ref_stiff.py OUT_DIR"""
import csv
import sys
from pathlib import Path

from scipy.integrate import solve_ivp

# name: (end, {state: (start, rate)})
PROBLEMS = {
    "robertson": (1e8, {
        "a": (1, "-0.04*a + 1e4*b*c"),
        "b": (0, "0.04*a - 1e4*b*c - 3e7*b**2"),
        "c": (0, "3e7*b**2"),
    }),
    "van-der-pol": (2, {
        "x": (2, "y"),
        "y": (0, "((1 - x**2)*y - x)*1e6"),
    }),
    "oregonator": (360, {
        "x": (1, "77.27*(y + x*(1 - 8.375e-6*x - y))"),
        "y": (2, "(z - (1 + x)*y)/77.27"),
        "z": (3, "0.161*(x - z)"),
    }),
    "hires": (321.8122, {
        "y1": (1, "-1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007"),
        "y2": (0, "1.71*y1 - 8.75*y2"),
        "y3": (0, "-10.03*y3 + 0.43*y4 + 0.035*y5"),
        "y4": (0, "8.32*y2 + 1.71*y3 - 1.12*y4"),
        "y5": (0, "-1.745*y5 + 0.43*y6 + 0.43*y7"),
        "y6": (0, "-280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7"),
        "y7": (0, "280*y6*y8 - 1.81*y7"),
        "y8": (0.0057, "-280*y6*y8 + 1.81*y7"),
    }),
}

with open(Path(sys.argv[1], "stiff_problems.csv"), "w", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    table.writerow(["problem", "end", "state", "start", "rate", "final"])
    for name, (end, states) in PROBLEMS.items():
        rates = eval(f"lambda {', '.join(states)}: [{', '.join(rate for _, rate in states.values())}]")
        solution = solve_ivp(lambda _, y: rates(*y), (0, end), [start for start, _ in states.values()],
                             method="Radau", rtol=1e-10, atol=1e-18)
        for (state, (start, rate)), final in zip(states.items(), solution.y[:, -1]):
            table.writerow([name, end, state, start, rate, f"{final:.10g}"])
