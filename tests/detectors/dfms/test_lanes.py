import numpy as np

from turnpoint.detectors.dfms.kim import FactorModel, log_densities
from turnpoint.detectors.dfms.lanes import log_densities_of_all
from turnpoint.detectors.dfms.likelihood import _model, _start


def test_models_side_by_side_have_the_likelihood_of_each_alone_to_the_bit():
    random = np.random.default_rng(0)
    x = random.standard_normal((200, 5)) + random.standard_normal((200, 1))
    x[random.random(x.shape) < 0.1] = np.nan
    theta = _start(x, 0.15, 2, 0.1)
    models = _model(theta + 0.2 * random.standard_normal((27, len(theta))))
    alone = [log_densities(FactorModel(*one), x) for one in zip(*models, strict=True)]
    np.testing.assert_array_equal(log_densities_of_all(models, x), alone)
