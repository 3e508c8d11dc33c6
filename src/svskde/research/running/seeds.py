"""Random streams that depend on the root seed and a job's own key, and on nothing else."""

import hashlib

import numpy as np


def seed_for(root: int, *key: object) -> int:
    """A 63-bit seed. Adding a job changes no other job's seed."""
    text = "/".join(str(part) for part in (root, *key))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1


def stream(root: int, *key: object) -> np.random.Generator:
    return np.random.default_rng(seed_for(root, *key))
