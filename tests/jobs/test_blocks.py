import numpy as np
import pytest

from composer.jobs.blocks import block_seed, block_sizes


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ((30, 2, 100, 30), [30]),
        ((50, 2, 100, 50), [25, 25]),
        ((1, 2, 100, 30), [1]),
        ((3, 2, 100, 30), [3]),
        ((30, 10, 100, 50), [8, 8, 7, 7]),
        ((3, 50, 1000, 50), [1, 1, 1]),
    ],
)
def test_runs_split_evenly_into_the_fewest_blocks_that_fit(shape, expected):
    assert block_sizes(*shape) == expected


def test_the_recorded_block_size_gives_the_same_split_again():
    for shape in np.random.default_rng(0).integers(1, [400, 50, 300, 200], size=(300, 4)).tolist():
        sizes = block_sizes(*shape)
        assert sum(sizes) == shape[0] and max(sizes) - min(sizes) <= 1
        assert sizes[0] == 1 or sizes[0] * np.prod(shape[1:]) <= 400_000
        assert block_sizes(*shape, most=sizes[0]) == sizes


def test_seeds_keep_their_values_and_differ_within_32_bits():
    assert block_seed(0, "CPLX1", 0) == 0x3A47C38C  # printf 0/CPLX1/0 | sha256sum
    seeds = {block_seed(seed, name, index) for seed in (0, 1, 2**32) for name in ("P1", "P11") for index in (0, 1, 11)}
    assert len(seeds) == 18 and max(seeds) < 2**32
