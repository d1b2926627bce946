"""Fit three overlapping peaks and a baseline to a noisy spectrum. A wrong pairing is a trap."""

import numpy as np

import pyhybrid

channels = np.arange(80.0)


def spectrum(x):
    heights, centres, widths = x[:-1].reshape(-1, 3).T[..., np.newaxis]
    return (heights * np.exp(-(((channels - centres) / widths) ** 2))).sum(axis=0) + x[-1]


truth = np.array([6, 21, 2.5, 2.5, 28, 6, 1.2, 63, 1.5, 0.8])
measured = spectrum(truth) + np.random.default_rng(0).normal(0, 0.05, len(channels))
bounds = [(0, 10), (0, 80), (0.3, 15)] * 3 + [(0, 5)]


def objective(x):
    return ((spectrum(x) - measured) ** 2).sum()


if __name__ == "__main__":
    result = pyhybrid.minimize(objective, bounds, max_evals=5000, seed=1)
    print("height, centre and width of each peak:", result.x[:-1].reshape(-1, 3).round(2), sep="\n")
    print(f"squared error {result.fun:.4f}; the true parameters have {objective(truth):.4f}")
