"""Writes what DPPy computes for a small kernel to tests/data/dppy.json, for the tests."""

import json

import numpy as np
from dppy.exact_sampling import elementary_symmetric_polynomials
from dppy.finite_dpps import FiniteDPP

factor = np.random.default_rng(1).normal(size=(7, 9)).round(2) / 2
from_factor = FiniteDPP("likelihood", L=factor @ factor.T)
from_factor.compute_K(msg=False)
from_marginal = FiniteDPP("correlation", K=from_factor.K / 2)
from_marginal.compute_L(msg=False)
reference = {
    "factor": factor.tolist(),
    "marginal_kernel": from_factor.K.tolist(),
    "ensemble_of_half_the_marginal_kernel": from_marginal.L.tolist(),
    "normalizers_by_size": elementary_symmetric_polynomials(from_factor.L_eig_vals, 7)[:, -1].tolist(),
}
with open("tests/data/dppy.json", "w") as file:
    json.dump(reference, file)
