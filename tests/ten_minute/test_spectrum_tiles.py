import numpy as np

from windtail.ten_minute import spectrum


def test_a_cells_spectrum_does_not_depend_on_the_cells_beside_it():
    rng = np.random.default_rng(3)
    segments = 192 * np.arange(400)[:, None] + np.arange(384)  # more than are taken at once
    speed = (7 * rng.weibull(2, (segments.max() + 1, 7))).astype(np.float32)
    speed[1000:1005, 1] = np.nan  # filled
    speed[1920:2112, 2] = np.nan  # too long, in the two segments that hold it
    together = spectrum.spectra(speed, segments)
    assert together.segments.tolist() == [400, 400, 398, 400, 400, 400, 400]
    for cell in range(7):
        alone = spectrum.spectra(speed[:, cell : cell + 1].copy(), segments)
        np.testing.assert_array_equal(alone.density[:, 0], together.density[:, cell])
