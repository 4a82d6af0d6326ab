import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import pne

IRIS = load_iris(as_frame=True)


@parametrize_with_checks([pne.ConstrainedKMeans(3), pne.ConstrainedKMedians(3)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_a_pipeline_with_a_dataframe_and_any_constraint():
    rule = pne.Diversity(IRIS.target, 2)
    model = make_pipeline(
        StandardScaler(),
        pne.ConstrainedKMedians(3, constraint=rule, effort="quick", random_state=0),
    )
    assert not rule.audit(model.set_output(transform="pandas").fit_predict(IRIS.data), 3)
    assert list(model[-1].feature_names_in_) == list(IRIS.data.columns)


def test_predict_is_nearest_centre_and_assign_is_constrained():
    points = IRIS.data.to_numpy()
    model = pne.ConstrainedKMeans(3, size_min=50, size_max=50, random_state=0).fit(points)
    assert model.inertia_ == pytest.approx(81.2778)
    nearest = np.linalg.norm(points[:, None] - model.cluster_centers_, axis=2).argmin(axis=1)
    assert model.predict(points[:1]) == nearest[0]
    assert np.array_equal(model.predict(np.tile(points, (10_000, 1))), np.tile(nearest, 10_000))
    assert np.array_equal(model.assign(points), model.labels_)
    assert np.bincount(model.assign(points[:9], pne.Capacity(3))).tolist() == [3, 3, 3]


def test_sizes_and_a_constraint_together_are_refused():
    with pytest.raises(pne.InvalidInput, match="Use one of them"):
        pne.ConstrainedKMeans(2, size_min=1, constraint=pne.Gather(1)).fit(IRIS.data)
